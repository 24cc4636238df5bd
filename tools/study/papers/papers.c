#include "study/papers/paper.h"

extern const struct paper autonomic_paper, evolutionary_paper, q_learning_paper, event_history_paper,
    synchronisation_paper;

const struct paper *const papers[] = {&autonomic_paper,     &evolutionary_paper,    &q_learning_paper,
                                      &event_history_paper, &synchronisation_paper, NULL};
