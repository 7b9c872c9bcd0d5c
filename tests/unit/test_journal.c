// Long shared sequences, whose copies are versions of one store, against a model that really
// copies.
#include "host.h"

enum {
    SLOTS = 4,
    LENGTH = 260,
    LONGEST = 400,
    STEPS = MANY < 2000 ? 2000 : MANY
};

// A function that runs one instruction on its arguments. What it returns would be shared, so it
// returns the result in a new array.
#define FUNCTION(name, count, before, after)                                                       \
    ".function " name " " #count "\n.exported\n" before name "\n" after "new_array 1\nreturn\n"
#define ONE   "load_local 0\n"
#define TWO   ONE "load_local 1\n"
#define THREE TWO "load_local 2\n"

// clang-format off
static const char INSTRUCTIONS[] = ".isa core\n.function main\npush_undefined\nreturn\n"
    FUNCTION("share", 1, ONE, "")
    FUNCTION("length", 1, ONE, "")
    FUNCTION("get_element", 2, TWO, "")
    FUNCTION("get_index", 2, TWO, "")
    FUNCTION("set_element", 3, THREE, "push_undefined\n")
    FUNCTION("append", 2, TWO, "push_undefined\n")
    FUNCTION("with_element", 3, THREE, "")
    FUNCTION("with_appended", 2, TWO, "")
    FUNCTION("with_joined", 2, TWO, "");
// clang-format on

#define CALL(host, name, ...)                                                                      \
    call(host, name, COUNT_OF(((gvm_value[]){__VA_ARGS__})), (gvm_value[]){__VA_ARGS__})

static gvm_value call(Host *host, const char *name, size_t count, const gvm_value *args) {
    assert_ok(host, host_call(host, name, count, args));
    assert_ok(host, gvm_entry(host->vm, host->result, 0, NULL, &host->result));
    return host->result;
}

static int32_t as_int(Host *host, gvm_value value) {
    int64_t number;
    assert_ok(host, gvm_as_int(host->vm, value, &number));
    return (int32_t)number;
}

// ---- The model ------------------------------------------------------------------------------

// An array's element is a row of one number, so that it too is shared or not, and can be collected.
typedef struct Model {
    int identity;
    bool is_shared;
    int32_t length;
    uint8_t numbers[2 * LONGEST];
    bool shared_rows[2 * LONGEST];
} Model;

typedef struct Trial {
    Host *host;
    bool has_bytes;
    uint32_t random;
    int identities;
    gvm_handle *values[SLOTS];
    Model models[SLOTS];
} Trial;

static int32_t draw(Trial *trial, int32_t limit) {
    trial->random = trial->random * 1664525 + 1013904223;
    return (int32_t)((trial->random >> 8) % (uint32_t)limit);
}

static gvm_value value_in(const Trial *trial, int slot) {
    return gvm_handle_value(trial->values[slot]);
}

static void keep(Trial *trial, int slot, gvm_value value) {
    gvm_handle *old = trial->values[slot];
    assert_ok(trial->host, gvm_retain(trial->host->vm, value, &trial->values[slot]));
    gvm_release(trial->host->vm, old);
}

// Makes a new element for that place in the model.
static gvm_value new_element(Trial *trial, Model *model, int32_t index) {
    gvm_value element = gvm_int(model->numbers[index] = (uint8_t)draw(trial, 256));
    model->shared_rows[index] = false;
    if (!trial->has_bytes) {
        assert_ok(trial->host, gvm_new_array(trial->host->vm, 1, &element, &element));
    }
    return element;
}

static void share_rows(Trial *trial, int identity) {
    for (Model *model = trial->models; model < trial->models + SLOTS; model++) {
        if (model->identity == identity) {
            memset(model->shared_rows, true, sizeof model->shared_rows);
        }
    }
}

static Model *own(Trial *trial, int slot) {
    Model *model = &trial->models[slot];
    if (model->is_shared) {
        share_rows(trial, model->identity);
        model->identity = ++trial->identities;
        model->is_shared = false;
    }
    return model;
}

// After a change, which every slot that holds the same sequence sees.
static void check_aliases(Trial *trial, int slot) {
    for (int other = 0; other < SLOTS; other++) {
        const bool is_same = trial->models[other].identity == trial->models[slot].identity;
        assert_int_equal(gvm_same(value_in(trial, slot), value_in(trial, other)), is_same);
        if (is_same) {
            trial->models[other] = trial->models[slot];
        }
    }
}

// ---- Steps ----------------------------------------------------------------------------------

static void check_element(Trial *trial, int slot, int32_t index, const char *instruction) {
    Host *host = trial->host;
    const Model *model = &trial->models[slot];
    const gvm_value element = CALL(host, instruction, value_in(trial, slot), gvm_int(index));
    const gvm_value number = gvm_int(model->numbers[index]);
    if (trial->has_bytes) {
        assert_true(gvm_same(element, number));
        return;
    }
    assert_true(gvm_same(CALL(host, "get_element", element, gvm_int(0)), number));
    const gvm_value changed = CALL(host, "with_element", number, element, gvm_int(0));
    assert_int_equal(!gvm_same(changed, element), model->shared_rows[index]);
}

static void check_all(Trial *trial, int slot) {
    for (int32_t i = 0; i < trial->models[slot].length; i++) {
        check_element(trial, slot, i, i % 2 ? "get_element" : "get_index");
    }
}

static void update(Trial *trial, int slot) {
    Model *model = own(trial, slot);
    const gvm_value old = value_in(trial, slot);
    if (draw(trial, 8) == 0 && model->length < LONGEST) {
        const gvm_value element = new_element(trial, model, model->length++);
        keep(trial, slot, CALL(trial->host, "with_appended", old, element));
    } else {
        const int32_t index = model->length - 1 - draw(trial, 20);
        const gvm_value element = new_element(trial, model, index);
        keep(trial, slot, CALL(trial->host, "with_element", element, old, gvm_int(index)));
    }
}

static void join(Trial *trial, int slot, int other) {
    share_rows(trial, trial->models[other].identity);
    const Model more = trial->models[other];
    Model *model = own(trial, slot);
    memcpy(model->numbers + model->length, more.numbers, (size_t)more.length);
    memset(model->shared_rows + model->length, true, (size_t)more.length);
    model->length += more.length;
    keep(trial, slot,
         CALL(trial->host, "with_joined", value_in(trial, slot), value_in(trial, other)));
    check_element(trial, slot, model->length - 1, "get_element");
    model->length = LENGTH;
    assert_ok(trial->host, gvm_set_length(trial->host->vm, value_in(trial, slot), LENGTH));
}

static void change_in_place(Trial *trial, int slot) {
    Model *model = &trial->models[slot];
    if (draw(trial, 2) == 0 && model->length < LONGEST) {
        CALL(trial->host, "append", value_in(trial, slot),
             new_element(trial, model, model->length++));
    } else {
        CALL(trial->host, "set_element", value_in(trial, slot), gvm_int(3),
             new_element(trial, model, 3));
    }
}

// Mostly slot 0 is shared and updated, and the others keep its old versions.
static void step(Trial *trial) {
    const int other = draw(trial, SLOTS);
    const int slot = draw(trial, 16) == 0 ? draw(trial, SLOTS) : 0;
    const int32_t choice = draw(trial, 400);
    if (choice < 250) {
        update(trial, slot);
    } else if (choice < 380) {
        keep(trial, other, CALL(trial->host, "share", value_in(trial, slot)));
        trial->models[slot].is_shared = true;
        trial->models[other] = trial->models[slot];
    } else if (choice < 390) {
        assert_int_equal(as_int(trial->host, CALL(trial->host, "length", value_in(trial, other))),
                         trial->models[other].length);
    } else if (choice < 397) {
        check_all(trial, other);
    } else if (choice < 399) {
        change_in_place(trial, slot);
    } else {
        join(trial, slot, other);
    }
    check_aliases(trial, slot);
}

static void run_trial(Host *host, bool has_bytes) {
    Trial trial = {.host = host, .has_bytes = has_bytes, .random = 1};
    gvm_value sequence;
    assert_ok(host, host_load_input(host, "instructions.gasm", INSTRUCTIONS));
    assert_ok(host, has_bytes ? gvm_new_bytes(host->vm, "", 0, &sequence)
                              : gvm_new_array(host->vm, 0, NULL, &sequence));
    for (Model *model = trial.models; model->length < LENGTH; model->length++) {
        assert_ok(host, gvm_append(host->vm, sequence, new_element(&trial, model, model->length)));
    }
    for (int slot = 0; slot < SLOTS; slot++) {
        keep(&trial, slot, sequence);
    }
    check_aliases(&trial, 0);
    for (int i = 0; i < STEPS; i++) {
        step(&trial);
    }
}

static void arrays_agree_with_the_model(void **state) {
    run_trial(*state, false);
}

static void bytes_agree_with_the_model(void **state) {
    run_trial(*state, true);
}

// ---- What hosts see -------------------------------------------------------------------------

// Sets element 0 to 1, 2 and so on, of a copy each time. Gives the version before the last.
static gvm_value count_up(Host *host, gvm_value *sequence, int32_t last) {
    gvm_value old = *sequence;
    for (int32_t i = 1; i <= last; i++) {
        old = CALL(host, "share", *sequence);
        *sequence = CALL(host, "with_element", gvm_int(i), old, gvm_int(0));
    }
    return old;
}

static gvm_value new_zeros(Host *host, size_t length) {
    gvm_value bytes;
    assert_ok(host, host_load_input(host, "instructions.gasm", INSTRUCTIONS));
    assert_ok(host, gvm_new_bytes(host->vm, "", 0, &bytes));
    assert_ok(host, gvm_set_length(host->vm, bytes, length));
    return bytes;
}

static void an_old_version_is_read_when_there_is_memory(void **state) {
    Host *host = *state;
    gvm_value latest = new_zeros(host, 1000);
    const gvm_value old = count_up(host, &latest, 10);
    gvm_value element;
    gvm_handle *kept;
    assert_ok(host, gvm_retain(host->vm, old, &kept));
    host->refusing = true;
    assert_int_equal(gvm_length(host->vm, old), 1000);
    assert_status(host, gvm_entry(host->vm, old, 0, NULL, &element), GVM_OUT_OF_MEMORY);
    host->refusing = false;
    assert_ok(host, gvm_entry(host->vm, old, 0, NULL, &element));
    assert_int_equal(as_int(host, element), 9);
}

static void replaced_elements_die_with_the_old_versions(void **state) {
    Host *host = *state;
    gvm_value array;
    gvm_handle *kept;
    assert_ok(host, host_load_input(host, "instructions.gasm", INSTRUCTIONS));
    assert_ok(host, gvm_new_array(host->vm, 0, NULL, &array));
    assert_ok(host, gvm_set_length(host->vm, array, 1000));
    for (int i = 0; i < 100; i++) {
        gvm_value large;
        assert_ok(host, gvm_retain(host->vm, CALL(host, "share", array), &kept));
        assert_ok(host, gvm_new_bytes(host->vm, "", 0, &large));
        assert_ok(host, gvm_set_length(host->vm, large, MEBIBYTE));
        array = CALL(host, "with_element", large, array, gvm_int(0));
        gvm_release(host->vm, kept);
    }
    assert_ok(host, gvm_retain(host->vm, array, &kept));
    gvm_collect(host->vm);
    assert_true(gvm_memory_used(host->vm) < (size_t)4 * MEBIBYTE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(arrays_agree_with_the_model),
        HOST_TEST(bytes_agree_with_the_model),
        HOST_TEST(an_old_version_is_read_when_there_is_memory),
        HOST_TEST(replaced_elements_die_with_the_old_versions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
