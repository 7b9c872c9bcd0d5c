// These names are part of every .gvb file that a GVM program was compiled to.
#include "languages/gvm/runtime/natives.h"

static const gvm_native NATIVES[] = {{"add", gsc_add, 2},
                                     {"and", gsc_and, 2},
                                     {"or", gsc_or, 2},
                                     {"truth", gsc_truth, 1},
                                     {"get", gsc_get, 2},
                                     {"put", gsc_put, 3},
                                     {"new", gsc_new, 1},
                                     {"constant", gsc_typed_constant, 2},
                                     {"bare_function", gsc_bare_function, 1},
                                     {"find_native", gsc_find_native, 2},
                                     {"narrow", gsc_narrow, 1},
                                     {"twin", gsc_twin, 1},
                                     {"exception", gsc_exception, 1},
                                     {"located_exception", gsc_located_exception, 1},
                                     {"count_arguments", gsc_count_arguments, 2},
                                     {"with_place", gsc_with_place, 3},
                                     {"with_value", gsc_with_value, 2},
                                     {"value_of", gsc_value_of, 1},
                                     {"put_at", gsc_put_at, 2},
                                     {"check_position", gsc_check_position, 2},
                                     {"find_scope", gsc_find_scope, 1},
                                     {"scope_holders", gsc_scope_holders, 0},
                                     {"classic_add", gsc_classic_add, 2},
                                     {"classic_get", gsc_classic_get, 2},
                                     {"classic_put", gsc_classic_put, 3},
                                     {"classic_put_at", gsc_classic_put_at, 2},
                                     {0}};

const gvm_library gsc_library = {.name = "gvm", .natives = NATIVES, .internal = true};
