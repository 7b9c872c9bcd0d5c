// Measures gvm beside Lua from inside a host: creating a VM, and the collector's longest pause.
//
//     bench-host create    prints the microseconds that each takes
//     bench-host pause     prints the longest pause of each, in milliseconds
#include <gvm/gvm.h>

#include <lauxlib.h>
#include <lualib.h>

#include <stdio.h>
#include <string.h>
#include <time.h>

enum {
    CREATIONS = 2000,
    ROUNDS = 5
};

// Both keep 5,000 lists of 1,000 objects alive while 20 million more come and go.
static const char GSCRIPT_CHURN[] =
    "module Churn\n"
    "lists = new []\n"
    "for (i = 0; i < 5000; i++) {\n"
    "    var list = undef\n"
    "    for (j = 0; j < 1000; j++) list = new { value = j; next = list }\n"
    "    lists += list\n"
    "}\n"
    "recent = new []\n"
    "for (i = 0; i < 200000; i++) {\n"
    "    for (j = 0; j < 100; j++) recent[j] = new { value = i; next = undef }\n"
    "    native(\"bench.Watch\", \"lap\")\n"
    "}\n";

static const char LUA_CHURN[] = "local lists = {}\n"
                                "for i = 1, 5000 do\n"
                                "  local list = false\n"
                                "  for j = 1, 1000 do list = { value = j, next = list } end\n"
                                "  lists[i] = list\n"
                                "end\n"
                                "local recent = {}\n"
                                "for i = 1, 200000 do\n"
                                "  for j = 1, 100 do recent[j] = { value = i, next = false } end\n"
                                "  lap()\n"
                                "end\n";

// Processor time, so that other programs cannot pass for a pause.
static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

// ---- Creating -------------------------------------------------------------------------------

static void create_gvm(void) {
    gvm_free(gvm_new(NULL));
}

static void create_lua(void) {
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    lua_close(lua);
}

static double best_microseconds(void (*create)(void)) {
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = now();
        for (int i = 0; i < CREATIONS; i++) {
            create();
        }
        const double taken = (now() - start) / CREATIONS * 1e6;
        best = round == 0 || taken < best ? taken : best;
    }
    return best;
}

// ---- Pausing --------------------------------------------------------------------------------

typedef struct Watch {
    double last;
    double longest;
} Watch;

static void lap(Watch *watch) {
    const double time = now();
    if (watch->last > 0 && time - watch->last > watch->longest) {
        watch->longest = time - watch->last;
    }
    watch->last = time;
}

static gvm_status lap_in_gvm(gvm_call *call) {
    lap(call->data);
    return GVM_OK;
}

static int lap_in_lua(lua_State *lua) {
    lap(lua_touserdata(lua, lua_upvalueindex(1)));
    return 0;
}

static bool churn_gvm(Watch *watch) {
    static const gvm_native natives[] = {{"lap", lap_in_gvm, 0}, {0}};
    static const gvm_library library = {.name = "bench.Watch", .natives = natives};
    const gvm_input input = {
        .name = "churn.gs", .bytes = GSCRIPT_CHURN, .size = strlen(GSCRIPT_CHURN)};
    gvm_vm *vm = gvm_new(NULL);
    gvm_module *module;
    const bool ran = vm && gvm_add_library(vm, &library, watch) == GVM_OK &&
                     gvm_load(vm, &input, &module) == GVM_OK && gvm_run(vm, module, NULL) == GVM_OK;
    gvm_free(vm);
    return ran;
}

static bool churn_lua(Watch *watch) {
    lua_State *lua = luaL_newstate();
    lua_pushlightuserdata(lua, watch);
    lua_pushcclosure(lua, lap_in_lua, 1);
    lua_setglobal(lua, "lap");
    const bool ran = !luaL_dostring(lua, LUA_CHURN);
    lua_close(lua);
    return ran;
}

int main(int count, char **arguments) {
    Watch ours = {0};
    Watch theirs = {0};
    if (count == 2 && strcmp(arguments[1], "create") == 0) {
        printf("%f %f\n", best_microseconds(create_gvm), best_microseconds(create_lua));
    } else if (count == 2 && strcmp(arguments[1], "pause") == 0 && churn_gvm(&ours) &&
               churn_lua(&theirs)) {
        printf("%f %f\n", ours.longest * 1e3, theirs.longest * 1e3);
    } else {
        fputs("usage: bench-host create|pause\n", stderr);
        return 2;
    }
    return 0;
}
