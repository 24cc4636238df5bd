/* Messages from the rank to itself. Every send is buffered. */
#include "ross/mpi/rank.h"

/* A message that waits for its receive, or the other way round. */
struct rewarp_mpi_request {
	MPI_Request next;
	MPI_Comm comm;
	MPI_Status status;
	char *bytes;
	struct buffer buffer;
	bool is_complete;
};

static MPI_Request messages, receives; /* the oldest first */

static const MPI_Status from_nobody = {MPI_PROC_NULL, MPI_ANY_TAG, MPI_SUCCESS, 0};

/* The end of the list, if nothing matches. */
static MPI_Request *find(MPI_Request *list, int tag, MPI_Comm comm)
{
	while(*list && !((*list)->comm == comm && ((*list)->status.MPI_TAG == tag ||
	                                           (*list)->status.MPI_TAG == MPI_ANY_TAG || tag == MPI_ANY_TAG)))
		list = &(*list)->next;
	return list;
}

static MPI_Request new_request(int tag, MPI_Comm comm)
{
	MPI_Request request = ross_allocate(1, sizeof *request);
	request->comm = comm;
	request->status.MPI_TAG = tag;
	return request;
}

/* Returns the request's match, or else NULL and lets it wait. */
static MPI_Request match(MPI_Request request, MPI_Request *own_list, MPI_Request *other_list)
{
	MPI_Request *place = find(other_list, request->status.MPI_TAG, request->comm), other = *place;
	if(other)
		*place = other->next;
	else
		*find(own_list, 0, MPI_COMM_NULL) = request;
	return other;
}

static void deliver(MPI_Request message, MPI_Request receive)
{
	ross_mpi_unpack(receive->buffer, message->bytes, message->status.rewarp_bytes);
	receive->status = message->status;
	receive->is_complete = true;
	free(message->bytes);
	free(message);
}

int MPI_Send(const void *data, int count, MPI_Datatype type, int receiver, int tag, MPI_Comm comm)
{
	if(receiver == MPI_PROC_NULL)
		return MPI_SUCCESS;
	ross_mpi_check_rank(receiver, comm);
	MPI_Request message = new_request(tag, comm), receive;
	message->status.rewarp_bytes = ross_mpi_size((struct buffer){data, count, type});
	message->bytes = ross_mpi_pack((struct buffer){data, count, type});
	if((receive = match(message, &messages, &receives)))
		deliver(message, receive);
	return MPI_SUCCESS;
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int receiver, int tag, MPI_Comm comm,
              MPI_Request *request)
{
	(*request = new_request(tag, comm))->is_complete = true;
	return MPI_Send(data, count, type, receiver, tag, comm);
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int sender, int tag, MPI_Comm comm, MPI_Request *request)
{
	MPI_Request receive = *request = new_request(tag, comm), message;
	if(sender == MPI_PROC_NULL) {
		receive->status = from_nobody;
		receive->is_complete = true;
		return MPI_SUCCESS;
	}
	ross_mpi_check_rank(sender == MPI_ANY_SOURCE ? 0 : sender, comm);
	receive->buffer = (struct buffer){data, count, type};
	if((message = match(receive, &receives, &messages)))
		deliver(message, receive);
	return MPI_SUCCESS;
}

int MPI_Test(MPI_Request *request, int *answer, MPI_Status *status)
{
	if(!(*answer = !*request || (*request)->is_complete))
		return MPI_SUCCESS;
	if(status)
		*status = *request ? (*request)->status : (MPI_Status){MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_SUCCESS, 0};
	free(*request);
	*request = MPI_REQUEST_NULL;
	return MPI_SUCCESS;
}

static int expect_message(int has_come)
{
	if(!has_come)
		ross_fail("waits for an MPI message that can never come, as a ROSS model sees only one rank");
	return MPI_SUCCESS;
}

int MPI_Wait(MPI_Request *request, MPI_Status *status)
{
	int has_come;
	MPI_Test(request, &has_come, status);
	return expect_message(has_come);
}

int MPI_Waitall(int count, MPI_Request *requests, MPI_Status *statuses)
{
	for(int i = 0; i < count; i++)
		MPI_Wait(&requests[i], statuses ? &statuses[i] : MPI_STATUS_IGNORE);
	return MPI_SUCCESS;
}

int MPI_Testall(int count, MPI_Request *requests, int *answer, MPI_Status *statuses)
{
	*answer = true;
	for(int i = 0; i < count; i++)
		*answer &= !requests[i] || requests[i]->is_complete;
	return *answer ? MPI_Waitall(count, requests, statuses) : MPI_SUCCESS;
}

int MPI_Waitany(int count, MPI_Request *requests, int *index, MPI_Status *status)
{
	*index = MPI_UNDEFINED;
	for(int i = count; i--;)
		if(requests[i] && (requests[i]->is_complete || *index == MPI_UNDEFINED))
			*index = i;
	int has_come;
	MPI_Test(*index == MPI_UNDEFINED ? &(MPI_Request){MPI_REQUEST_NULL} : &requests[*index], &has_come, status);
	return expect_message(has_come);
}

int MPI_Recv(void *data, int count, MPI_Datatype type, int sender, int tag, MPI_Comm comm, MPI_Status *status)
{
	MPI_Request request;
	MPI_Irecv(data, count, type, sender, tag, comm, &request);
	return MPI_Wait(&request, status);
}

int MPI_Sendrecv(const void *from, int count, MPI_Datatype type, int receiver, int tag, void *to, int to_count,
                 MPI_Datatype to_type, int sender, int to_tag, MPI_Comm comm, MPI_Status *status)
{
	MPI_Send(from, count, type, receiver, tag, comm);
	return MPI_Recv(to, to_count, to_type, sender, to_tag, comm, status);
}

int MPI_Iprobe(int sender, int tag, MPI_Comm comm, int *answer, MPI_Status *status)
{
	ross_mpi_check_rank(sender == MPI_ANY_SOURCE || sender == MPI_PROC_NULL ? 0 : sender, comm);
	MPI_Request message = *find(&messages, tag, comm);
	const MPI_Status *found = sender == MPI_PROC_NULL ? &from_nobody : message ? &message->status : NULL;
	*answer = found != NULL;
	if(found && status)
		*status = *found;
	return MPI_SUCCESS;
}

int MPI_Probe(int sender, int tag, MPI_Comm comm, MPI_Status *status)
{
	int has_come;
	MPI_Iprobe(sender, tag, comm, &has_come, status);
	return expect_message(has_come);
}
