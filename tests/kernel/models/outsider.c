/* A shared library that writes where it is told to. */
void outsider_write(long *place, long value)
{
	*place = value;
}
