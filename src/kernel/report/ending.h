/* Why a run ends. It is plain bytes, so that it can pass between ranks. */
#pragma once

#include <stdint.h>

enum end_reason {
	END_NOT_YET,
	END_SIMULATION_TIME,
	END_NO_EVENTS,
	END_MODEL_AGREED,
	END_MODEL_STOPPED,
	END_INTERRUPTED,
	/* From here on, the model gets no last question and no final events. */
	END_MODEL_EXITED,
	END_FAILURE,
	END_MISMATCH,
};

struct ending {
	enum end_reason reason;
	int status; /* of the process */
	uint32_t lp;
	char message[500];
};
