/* The build runs this before it makes rewarp-cc. */
#include "rewriter/self_test.h"

int main(void)
{
	decoder_self_test();
	return 0;
}
