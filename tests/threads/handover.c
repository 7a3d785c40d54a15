/* Tells ThreadSanitizer of the two ways in which libzmq, unseen, orders our own accesses to a
 * frame. The linker's --wrap puts these between the programs and the library. Each ties its order
 * to the frame's memory, so threads that merely both use ZeroMQ are not taken to be in step. */
#include <sanitizer/tsan_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <zmq.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
__typeof__(zmq_msg_close) __real_zmq_msg_close, __wrap_zmq_msg_close;
__typeof__(zmq_msg_recv) __real_zmq_msg_recv, __wrap_zmq_msg_recv;
__typeof__(zmq_msg_send) __real_zmq_msg_send, __wrap_zmq_msg_send;
__typeof__(zmq_msg_init_data) __real_zmq_msg_init_data, __wrap_zmq_msg_init_data;

/* Small frames share a receive buffer, which is filled again once all of them have been closed. */
enum { BUFFER_BYTES = 8192, GRAIN_BYTES = 256 };

static void mark_shared_memory(zmq_msg_t *frame, void (*mark)(void *))
{
    char *start = zmq_msg_data(frame);
    const size_t size = zmq_msg_size(frame), lead = (uintptr_t)start % GRAIN_BYTES;
    for (size_t offset = 0; size <= BUFFER_BYTES && offset < lead + size; offset += GRAIN_BYTES)
        mark(start - lead + offset);
}

int __wrap_zmq_msg_close(zmq_msg_t *frame)
{
    mark_shared_memory(frame, __tsan_release);
    return __real_zmq_msg_close(frame);
}

int __wrap_zmq_msg_recv(zmq_msg_t *frame, void *socket, int flags)
{
    const int size = __real_zmq_msg_recv(frame, socket, flags);
    if (size >= 0)
        mark_shared_memory(frame, __tsan_acquire);
    return size;
}

/* Memory that was lent for sending comes back in a call from the I/O thread. */
typedef struct loan {
    zmq_free_fn *give_back;
    void *hint;
} loan;

static void end_loan(void *data, void *hint)
{
    __tsan_acquire(data);
    const loan terms = *(loan *)hint;
    free(hint);
    terms.give_back(data, terms.hint);
}

int __wrap_zmq_msg_init_data(zmq_msg_t *frame, void *data, size_t size, zmq_free_fn *give_back,
                             void *hint)
{
    if (!give_back)
        return __real_zmq_msg_init_data(frame, data, size, NULL, hint);
    loan *terms = malloc(sizeof *terms);
    if (!terms)
        abort();
    *terms = (loan){give_back, hint};
    return __real_zmq_msg_init_data(frame, data, size, end_loan, terms);
}

int __wrap_zmq_msg_send(zmq_msg_t *frame, void *socket, int flags)
{
    __tsan_release(zmq_msg_data(frame));
    return __real_zmq_msg_send(frame, socket, flags);
}
/* NOLINTEND(bugprone-reserved-identifier) */
