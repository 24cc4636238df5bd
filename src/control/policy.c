#include "control/policy.h"

extern const struct log_policy adaptive_policy, autonomic_policy, full_policy, incremental_policy;

const struct log_policy *const log_policies[] = {
    &adaptive_policy, &autonomic_policy, &full_policy, &incremental_policy, NULL,
};
