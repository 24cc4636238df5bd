/* MPI calls on one rank. It builds against a real MPI too, whose output the test knows. */
#include <mpi.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

struct record {
	char tag;
	double value;
	int count;
};

static void show(const char *name, const int *numbers, int count)
{
	printf("%s", name);
	for(int i = 0; i < count; i++)
		printf(" %d", numbers[i]);
	putchar('\n');
}

static void try_collectives(MPI_Comm comm)
{
	int from[] = {1, 2, 3, 4}, to[6] = {0};
	MPI_Reduce(from, to, 2, MPI_INT, MPI_SUM, 0, comm);
	MPI_Allreduce(MPI_IN_PLACE, to, 2, MPI_INT, MPI_MAX, comm);
	MPI_Scan(from + 3, to + 2, 1, MPI_INT, MPI_SUM, comm);
	MPI_Gatherv(from + 1, 2, MPI_INT, to, (int[]){2}, (int[]){4}, MPI_INT, 0, comm);
	MPI_Bcast(to, 6, MPI_INT, 0, comm);
	show("collectives", to, 6);
	MPI_Scatterv(from, (int[]){2}, (int[]){2}, MPI_INT, to, 2, MPI_INT, 0, comm);
	MPI_Alltoall(from, 1, MPI_INT, to + 3, 1, MPI_INT, comm);
	show("scattered", to, 6);
}

static void try_messages(MPI_Comm comm)
{
	int to[4] = {0}, answers[4];
	MPI_Request requests[4];
	MPI_Status statuses[4];
	MPI_Irecv(to, 2, MPI_INT, MPI_ANY_SOURCE, 7, comm, &requests[0]);
	MPI_Test(&requests[0], &answers[0], MPI_STATUS_IGNORE);
	MPI_Isend((int[]){5, 6}, 2, MPI_INT, 0, 8, comm, &requests[1]);
	MPI_Isend((int[]){9}, 1, MPI_INT, 0, 7, comm, &requests[2]);
	MPI_Iprobe(0, 8, MPI_COMM_WORLD, &answers[1], MPI_STATUS_IGNORE);
	MPI_Irecv(to + 2, 2, MPI_INT, 0, MPI_ANY_TAG, comm, &requests[3]);
	int index, are_done;
	MPI_Waitany(1, &requests[1], &index, MPI_STATUS_IGNORE);
	for(are_done = 0; !are_done;)
		MPI_Testall(4, requests, &are_done, statuses);
	MPI_Waitall(4 + index, requests, MPI_STATUSES_IGNORE);
	MPI_Get_count(&statuses[0], MPI_INT, &answers[2]);
	answers[3] = statuses[3].MPI_TAG;
	show("received", to, 4);
	show("answers", answers, 4);
}

static void try_types(MPI_Comm comm)
{
	int from[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, to[8] = {0}, size;
	struct record records[] = {{'a', 1.5, 2}, {'b', 2.5, 3}}, copies[2] = {{0}};
	MPI_Datatype columns, record;
	MPI_Aint start, extent;
	MPI_Type_vector(2, 2, 3, MPI_INT, &columns);
	MPI_Type_commit(&columns);
	MPI_Allgather(from, 2, columns, to, 8, MPI_INT, comm);
	show("columns", to, 8);
	MPI_Type_create_struct(3, (int[]){1, 1, 1},
	                       (MPI_Aint[]){0, offsetof(struct record, value), offsetof(struct record, count)},
	                       (MPI_Datatype[]){MPI_CHAR, MPI_DOUBLE, MPI_INT}, &record);
	MPI_Type_commit(&record);
	MPI_Sendrecv(records, 2, record, 0, 1, copies, 2, record, 0, 1, comm, MPI_STATUS_IGNORE);
	MPI_Type_size(record, &size);
	MPI_Type_get_extent(record, &start, &extent);
	printf("records %d %ld %c %g %d\n", size, (long)extent, copies[1].tag, copies[1].value, copies[1].count);
	MPI_Type_free(&record);
}

static void try_files(MPI_Comm comm)
{
	char text[16] = "";
	int count;
	MPI_File file;
	MPI_Offset size;
	MPI_Status status;
	MPI_Datatype pieces;
	const int is_missing = MPI_File_open(comm, "data", MPI_MODE_RDONLY, MPI_INFO_NULL, &file) != MPI_SUCCESS;
	MPI_File_open(comm, "data", MPI_MODE_RDWR | MPI_MODE_CREATE | MPI_MODE_EXCL, MPI_INFO_NULL, &file);
	MPI_Type_create_hindexed(2, (int[]){2, 3}, (MPI_Aint[]){6, 1}, MPI_BYTE, &pieces);
	MPI_Type_commit(&pieces);
	MPI_File_write(file, "xy", 2, MPI_CHAR, MPI_STATUS_IGNORE);
	MPI_File_write_at_all(file, 2, "abcdefgh", 1, pieces, MPI_STATUS_IGNORE);
	MPI_File_get_size(file, &size);
	MPI_File_read(file, text, 5, MPI_CHAR, &status);
	MPI_Get_count(&status, MPI_CHAR, &count);
	MPI_File_close(&file);
	printf("file %d %d %s %d\n", is_missing, (int)size, text, count);
	MPI_File_delete("data", MPI_INFO_NULL);
}

int main(int count, char **arguments)
{
	int answers[3];
	MPI_Comm comm, none;
	MPI_Init(&count, &arguments);
	MPI_Comm_split(MPI_COMM_WORLD, 3, 0, &comm);
	MPI_Comm_split(comm, MPI_UNDEFINED, 0, &none);
	MPI_Comm_rank(comm, &answers[0]);
	MPI_Comm_size(comm, &answers[1]);
	answers[2] = none == MPI_COMM_NULL;
	show("rank", answers, 3);
	if(count > 1)
		MPI_Recv(answers, 1, MPI_INT, strcmp(arguments[1], "other") == 0, 0, comm, MPI_STATUS_IGNORE);
	try_collectives(comm);
	try_messages(comm);
	try_types(comm);
	try_files(comm);
	return MPI_Finalize();
}
