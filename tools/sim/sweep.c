#include "sim/sweep.h"

#include "common/shared_options.h"

bool sweep_read_contender(const command_line *line, const sim_arguments *args, bool staged,
                          contender *entrant)
{
    *entrant = (contender){.plan = plan_from_flags(args)};
    precoder_plan *plan = &entrant->plan;
    const char *method = option_given(line, "method") ? args->methods : "refined";
    if (!read_name(line, "method", method, PRECODER_NAMES, &plan->method) ||
        !read_name(line, "connection", args->connections, CONNECTION_NAMES, &plan->connection) ||
        !read_name(line, "analog", args->analogs, ANALOG_NAMES, &entrant->analog))
        return false;
    const char *objection = staged && !method_has_stages(plan->method)
                                ? "this experiment is for the daemon's refined and subspace"
                                : contender_objection(entrant);
    if (objection)
        usage_error(line, "cannot run %s: %s", PRECODER_NAMES[plan->method], objection);
    return !objection;
}

void sweep_describe(char caption[CAPTION_BYTES], const sim_arguments *args,
                    const contender *entrant, const char *detail)
{
    char longer[CAPTION_BYTES];
    snprintf(longer, sizeof longer, "%s%s, %s, %s", PRECODER_NAMES[entrant->plan.method],
             entrant->analog == ANALOG_COVARIANCE ? "-Cov" : "",
             CONNECTION_NAMES[entrant->plan.connection], detail);
    describe_set_up(caption, args, longer);
}
