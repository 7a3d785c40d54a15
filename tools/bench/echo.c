#include "bench/echo.h"

#include "common/print.h"

#include <errno.h>
#include <hbf/message.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zmq.h>

static void serve(const char *in, const char *out)
{
    void *context = zmq_ctx_new();
    void *receiver = zmq_socket(context, ZMQ_SUB), *sender = zmq_socket(context, ZMQ_PUB);
    if (zmq_setsockopt(receiver, ZMQ_SUBSCRIBE, "", 0) != 0 || zmq_connect(receiver, in) != 0 ||
        zmq_connect(sender, out) != 0)
        return;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&frame, receiver, 0) >= HBF_HEADER_SIZE)
        if (memcmp(zmq_msg_data(&frame), "HBF1COV ", HBF_PREFIX_KIND_SIZE) != 0)
            zmq_msg_send(&frame, sender, 0);
}

pid_t echo_start(const char *in, const char *out)
{
    const pid_t parent = getpid(), child = fork();
    if (child == 0) {
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent)
            serve(in, out);
        _exit(EXIT_FAILURE);
    }
    if (child < 0)
        print_error("cannot start the echo: %s", strerror(errno));
    return child < 0 ? 0 : child;
}

void echo_stop(pid_t echo)
{
    if (echo > 0 && kill(echo, SIGKILL) == 0)
        waitpid(echo, NULL, 0);
}
