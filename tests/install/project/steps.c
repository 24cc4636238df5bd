void take_step(long *position)
{
	*position += 3;
}
