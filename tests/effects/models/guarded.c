/* LPs read and write each other's text, and only through libc. Built with -fno-builtin. */
#include "ring.h"

enum { LPS = 8, ROOM = 32 };

static char *texts[LPS];

static void publish(struct lp *lp)
{
	texts[lp->id] = strcpy(lp->text = calloc(1, ROOM), "0");
}

static int compare_bytes(const void *left, const void *right)
{
	return *(const char *)left - *(const char *)right;
}

static unsigned long use_neighbour(struct lp *lp)
{
	char *other = texts[(lp->id + 3) % LPS], copy[ROOM] = "";
	int number = 0;
	snprintf(lp->text, ROOM, "%lu", lp->count);
	switch(lp->count % 10 ? 0 : 1 + (lp->count / 10 + lp->id) % 11) {
	case 1:
		printf("%*d %Lg %g %.*s\n", 3, 4, 5.0L, 6.0, 2, other);
		break;
	case 2:
		puts(memcpy(copy, other, ROOM - 1));
		break;
	case 3:
		printf("%zu\n", strlen(other));
		break;
	case 4:
		printf("%ld\n", strtol(other, NULL, 10));
		break;
	case 5:
		printf("%d\n", sscanf(other, "%d", &number) ? number : -1);
		break;
	case 6:
		printf("%d\n", strcmp(other, lp->text) > 0);
		break;
	case 7:
		fwrite(other, 1, 2, stdout);
		break;
	case 8:
		sprintf(other + ROOM / 2, "%lu", lp->count);
		break;
	case 9:
		qsort(other + ROOM / 2, 2, 1, compare_bytes);
		break;
	case 10:
		sscanf("word", "%s", other + ROOM / 2);
		break;
	case 11:
		strcpy(other + ROOM / 2, lp->text);
		break;
	default:
		puts(lp->text + ROOM / 2);
	}
	return lp->count;
}

const struct scenario scenarios[] = {{"neighbours", use_neighbour, .start = publish}, {0}};
