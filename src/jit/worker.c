#include "jit/worker.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>

enum {
    WORKER_IDLE,
    WORKER_BUSY,
    WORKER_DISMISSED
};

// It may outlive the VM, so its memory is not the VM's.
static void destroy(Worker *worker) {
    if (worker->compiler) {
        worker->plugin->close(worker->compiler);
    }
    free(worker);
}

// LLVM cannot be unloaded safely, so the shared object stays.
static void load(Worker *worker) {
    void *object = dlopen(worker->path, RTLD_NOW | RTLD_LOCAL);
    const Plugin *plugin = object ? dlsym(object, PLUGIN_SYMBOL) : NULL;
    if (plugin && strcmp(plugin->version, GVM_VERSION) == 0 && plugin->vm_size == sizeof(gvm_vm)) {
        worker->plugin = plugin;
        worker->compiler = plugin->open(worker->eager);
    }
}

static void perform_task(Worker *worker) {
    if (worker->compiler) {
        worker->plugin->finish(worker->compiler);
    } else {
        load(worker);
    }
}

static void *run_thread(void *data) {
    Worker *worker = data;
    perform_task(worker);
    if (atomic_exchange(&worker->state, WORKER_IDLE) == WORKER_DISMISSED) {
        destroy(worker);
    }
    return NULL;
}

// The host's signals are not the new thread's to take.
static bool spawn(Worker *worker) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    const bool spawned = pthread_create(&thread, NULL, run_thread, worker) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (spawned) {
        pthread_detach(thread);
    }
    return spawned;
}

static void begin_task(Worker *worker) {
    atomic_store(&worker->state, WORKER_BUSY);
    if (worker->eager || !spawn(worker)) {
        perform_task(worker);
        atomic_store(&worker->state, WORKER_IDLE);
    }
}

Worker *worker_start(const char *path, bool eager) {
    Worker *worker = calloc(1, sizeof *worker + strlen(path) + 1);
    if (worker) {
        memcpy(worker->path, path, strlen(path) + 1);
        worker->eager = eager;
        begin_task(worker);
    }
    return worker;
}

bool worker_is_busy(const Worker *worker) {
    return atomic_load_explicit(&worker->state, memory_order_acquire) == WORKER_BUSY;
}

void worker_finish_job(Worker *worker) {
    begin_task(worker);
}

void worker_dismiss(Worker *worker) {
#ifdef GVM_SANITIZED
    // A sanitizer's run time does not survive a library being loaded while the process exits.
    while (worker && worker_is_busy(worker)) {
        sched_yield();
    }
#endif
    if (worker && atomic_exchange(&worker->state, WORKER_DISMISSED) == WORKER_IDLE) {
        destroy(worker);
    }
}
