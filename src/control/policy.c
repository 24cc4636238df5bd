#include "control/policy.h"

extern const struct log_policy adaptive_policy, autonomic_policy, full_policy, incremental_policy, evolutionary_policy,
    q_learning_policy, event_history_policy, ronngren_ayani_policy, fleischmann_wilsey_policy;

const struct log_policy *const log_policies[] = {
    &adaptive_policy,   &autonomic_policy,     &full_policy,           &incremental_policy,        &evolutionary_policy,
    &q_learning_policy, &event_history_policy, &ronngren_ayani_policy, &fleischmann_wilsey_policy, NULL,
};
