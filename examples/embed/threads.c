// Using every core: one VM for each OS thread. VMs share nothing, so there is no lock to take.
#include <gvm/gvm.h>

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORKERS = 4,
    NUMBERS_PER_WORKER = 5000
};

static const char script[] = "module Primes\n"
                             "isPrime = (n) -> {\n"
                             "    for (d = 2; d * d <= n; d++) if (n % d == 0) return false\n"
                             "    return n >= 2\n"
                             "}\n"
                             "countPrimes = (from, to) -> {\n"
                             "    var found = new []\n"
                             "    for (n = from; n < to; n++) if (isPrime(n)) found += \"\" + n\n"
                             "    return found.length\n"
                             "}\n";

typedef struct Worker {
    pthread_t thread;
    int32_t from;
    int32_t to;
    int64_t primes;
    gvm_status status;
} Worker;

static gvm_status count_primes(gvm_vm *vm, Worker *worker) {
    gvm_input input = {.name = "primes.gs", .bytes = script, .size = strlen(script)};
    gvm_value range[] = {gvm_int(worker->from), gvm_int(worker->to)};
    gvm_module *module;
    gvm_value function;
    gvm_value result;
    GVM_TRY(gvm_load(vm, &input, &module));
    GVM_TRY(gvm_run(vm, module, NULL));
    GVM_TRY(gvm_find(vm, module, "countPrimes", &function));
    GVM_TRY(gvm_invoke(vm, function, 2, range, &result));
    return gvm_as_int(vm, result, &worker->primes);
}

static void *work(void *data) {
    Worker *worker = data;
    gvm_vm *vm = gvm_new(NULL);
    worker->status = vm != NULL ? count_primes(vm, worker) : GVM_OUT_OF_MEMORY;
    gvm_free(vm);
    return NULL;
}

int main(void) {
    Worker workers[WORKERS];
    int started = 0;
    for (; started < WORKERS; started++) {
        Worker *worker = &workers[started];
        int32_t from = started * NUMBERS_PER_WORKER;
        *worker = (Worker){.from = from, .to = from + NUMBERS_PER_WORKER};
        if (pthread_create(&worker->thread, NULL, work, worker) != 0) {
            break;
        }
    }
    bool complete = started == WORKERS;
    int64_t total = 0;
    for (int i = 0; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
        complete = complete && workers[i].status == GVM_OK;
        total += workers[i].primes;
    }
    if (!complete) {
        fputs("a worker failed\n", stderr);
        return EXIT_FAILURE;
    }
    printf("%d VMs found %" PRId64 " primes below %d\n", WORKERS, total,
           WORKERS * NUMBERS_PER_WORKER);
    return EXIT_SUCCESS;
}
