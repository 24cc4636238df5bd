/* A shared library, whose writes the rewriter cannot see. */
void outsider_write(long *place)
{
	++*place;
}
