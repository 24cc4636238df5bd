/* A short test of the decoder, which rests on whatever Capstone the dynamic linker finds. */
#pragma once

/* Ends the process with an error if an instruction of a known meaning is given another. */
void decoder_self_test(void);
