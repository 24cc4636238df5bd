/* MPI for the one rank that a ROSS model sees. It needs no MPI library, and is saved and resumed with the model.
 * It has only the calls that are declared here. */
#ifndef REWARP_ROSS_MPI_H
#define REWARP_ROSS_MPI_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MPI_VERSION 3
#define MPI_SUBVERSION 1

typedef int MPI_Comm, MPI_Datatype, MPI_Op, MPI_Info, MPI_Errhandler;
typedef struct rewarp_mpi_file *MPI_File;
typedef struct rewarp_mpi_request *MPI_Request;
typedef ptrdiff_t MPI_Aint;
typedef long long MPI_Offset, MPI_Count;
typedef void MPI_User_function(void *in, void *in_out, int *count, MPI_Datatype *type);

typedef struct MPI_Status {
	int MPI_SOURCE, MPI_TAG, MPI_ERROR;
	size_t rewarp_bytes;
} MPI_Status;

/* Any other code is a value of errno. */
#define MPI_SUCCESS 0
#define MPI_ERR_OTHER 16

#define MPI_COMM_NULL 0
#define MPI_COMM_WORLD 1
#define MPI_COMM_SELF 2
#define MPI_COMM_TYPE_SHARED 1
#define MPI_INFO_NULL 0
#define MPI_ERRORS_ARE_FATAL 1
#define MPI_ERRORS_RETURN 2
#define MPI_ANY_SOURCE (-1)
#define MPI_ANY_TAG (-1)
#define MPI_PROC_NULL (-2)
#define MPI_UNDEFINED (-32766)
#define MPI_MAX_ERROR_STRING 256
#define MPI_MAX_PROCESSOR_NAME 256
#define MPI_BOTTOM ((void *)0)
#define MPI_IN_PLACE ((void *)1)
#define MPI_STATUS_IGNORE ((MPI_Status *)0)
#define MPI_STATUSES_IGNORE ((MPI_Status *)0)
#define MPI_REQUEST_NULL ((MPI_Request)0)
#define MPI_FILE_NULL ((MPI_File)0)

enum { MPI_THREAD_SINGLE, MPI_THREAD_FUNNELED, MPI_THREAD_SERIALIZED, MPI_THREAD_MULTIPLE };

/* With one rank, every reduction is a copy. */
enum {
	MPI_OP_NULL,
	MPI_MAX,
	MPI_MIN,
	MPI_SUM,
	MPI_PROD,
	MPI_LAND,
	MPI_BAND,
	MPI_LOR,
	MPI_BOR,
	MPI_LXOR,
	MPI_BXOR,
	MPI_MAXLOC,
	MPI_MINLOC,
	REWARP_MPI_USER_OP
};

/* A basic type is its size, and a number that tells it from others of that size. */
#define REWARP_MPI_TYPE(number, size) ((number) << 8 | (size))
#define MPI_DATATYPE_NULL 0
#define MPI_BYTE REWARP_MPI_TYPE(1, 1)
#define MPI_PACKED REWARP_MPI_TYPE(2, 1)
#define MPI_CHAR REWARP_MPI_TYPE(3, 1)
#define MPI_SIGNED_CHAR REWARP_MPI_TYPE(4, 1)
#define MPI_UNSIGNED_CHAR REWARP_MPI_TYPE(5, 1)
#define MPI_C_BOOL REWARP_MPI_TYPE(6, 1)
#define MPI_CXX_BOOL REWARP_MPI_TYPE(7, 1)
#define MPI_INT8_T REWARP_MPI_TYPE(8, 1)
#define MPI_UINT8_T REWARP_MPI_TYPE(9, 1)
#define MPI_SHORT REWARP_MPI_TYPE(1, 2)
#define MPI_UNSIGNED_SHORT REWARP_MPI_TYPE(2, 2)
#define MPI_INT16_T REWARP_MPI_TYPE(3, 2)
#define MPI_UINT16_T REWARP_MPI_TYPE(4, 2)
#define MPI_INT REWARP_MPI_TYPE(1, 4)
#define MPI_UNSIGNED REWARP_MPI_TYPE(2, 4)
#define MPI_INT32_T REWARP_MPI_TYPE(3, 4)
#define MPI_UINT32_T REWARP_MPI_TYPE(4, 4)
#define MPI_FLOAT REWARP_MPI_TYPE(5, 4)
#define MPI_LONG REWARP_MPI_TYPE(1, 8)
#define MPI_UNSIGNED_LONG REWARP_MPI_TYPE(2, 8)
#define MPI_LONG_LONG REWARP_MPI_TYPE(3, 8)
#define MPI_LONG_LONG_INT MPI_LONG_LONG
#define MPI_UNSIGNED_LONG_LONG REWARP_MPI_TYPE(4, 8)
#define MPI_INT64_T REWARP_MPI_TYPE(5, 8)
#define MPI_UINT64_T REWARP_MPI_TYPE(6, 8)
#define MPI_DOUBLE REWARP_MPI_TYPE(7, 8)
#define MPI_AINT REWARP_MPI_TYPE(8, 8)
#define MPI_OFFSET REWARP_MPI_TYPE(9, 8)
#define MPI_2INT REWARP_MPI_TYPE(10, 8)
#define MPI_FLOAT_INT REWARP_MPI_TYPE(11, 8)
#define MPI_LONG_DOUBLE REWARP_MPI_TYPE(1, 16)
#define MPI_DOUBLE_INT REWARP_MPI_TYPE(2, 16)
#define MPI_LONG_INT REWARP_MPI_TYPE(3, 16)

int MPI_Init(int *count, char ***arguments);
int MPI_Init_thread(int *count, char ***arguments, int required, int *provided);
int MPI_Initialized(int *answer);
int MPI_Finalize(void);
int MPI_Finalized(int *answer);
int MPI_Abort(MPI_Comm comm, int status);
int MPI_Get_version(int *version, int *subversion);
int MPI_Get_processor_name(char *name, int *length);
int MPI_Error_string(int code, char *text, int *length);
double MPI_Wtime(void);
double MPI_Wtick(void);

int MPI_Comm_rank(MPI_Comm comm, int *rank);
int MPI_Comm_size(MPI_Comm comm, int *size);
int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy);
int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm *part);
int MPI_Comm_split_type(MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm *part);
int MPI_Comm_free(MPI_Comm *comm);
int MPI_Comm_set_errhandler(MPI_Comm comm, MPI_Errhandler handler);

int MPI_Op_create(MPI_User_function *function, int commutes, MPI_Op *op);
int MPI_Op_free(MPI_Op *op);
int MPI_Barrier(MPI_Comm comm);
int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm);
int MPI_Reduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm);
int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
int MPI_Reduce_scatter(const void *from, void *to, const int *counts, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
int MPI_Scan(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
int MPI_Exscan(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
int MPI_Gather(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type, int root,
               MPI_Comm comm);
int MPI_Gatherv(const void *from, int count, MPI_Datatype type, void *to, const int *to_counts, const int *to_places,
                MPI_Datatype to_type, int root, MPI_Comm comm);
int MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type,
                  MPI_Comm comm);
int MPI_Allgatherv(const void *from, int count, MPI_Datatype type, void *to, const int *to_counts, const int *to_places,
                   MPI_Datatype to_type, MPI_Comm comm);
int MPI_Scatter(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type, int root,
                MPI_Comm comm);
int MPI_Scatterv(const void *from, const int *counts, const int *places, MPI_Datatype type, void *to, int to_count,
                 MPI_Datatype to_type, int root, MPI_Comm comm);
int MPI_Alltoall(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type,
                 MPI_Comm comm);
int MPI_Alltoallv(const void *from, const int *counts, const int *places, MPI_Datatype type, void *to,
                  const int *to_counts, const int *to_places, MPI_Datatype to_type, MPI_Comm comm);

int MPI_Send(const void *data, int count, MPI_Datatype type, int receiver, int tag, MPI_Comm comm);
int MPI_Isend(const void *data, int count, MPI_Datatype type, int receiver, int tag, MPI_Comm comm,
              MPI_Request *request);
int MPI_Recv(void *data, int count, MPI_Datatype type, int sender, int tag, MPI_Comm comm, MPI_Status *status);
int MPI_Irecv(void *data, int count, MPI_Datatype type, int sender, int tag, MPI_Comm comm, MPI_Request *request);
int MPI_Sendrecv(const void *from, int count, MPI_Datatype type, int receiver, int tag, void *to, int to_count,
                 MPI_Datatype to_type, int sender, int to_tag, MPI_Comm comm, MPI_Status *status);
int MPI_Probe(int sender, int tag, MPI_Comm comm, MPI_Status *status);
int MPI_Iprobe(int sender, int tag, MPI_Comm comm, int *answer, MPI_Status *status);
int MPI_Test(MPI_Request *request, int *answer, MPI_Status *status);
int MPI_Wait(MPI_Request *request, MPI_Status *status);
int MPI_Waitall(int count, MPI_Request *requests, MPI_Status *statuses);
int MPI_Testall(int count, MPI_Request *requests, int *answer, MPI_Status *statuses);
int MPI_Waitany(int count, MPI_Request *requests, int *index, MPI_Status *status);
#define MPI_Bsend MPI_Send
#define MPI_Rsend MPI_Send
#define MPI_Ssend MPI_Send
int MPI_Get_count(const MPI_Status *status, MPI_Datatype type, int *count);

int MPI_Type_contiguous(int count, MPI_Datatype old, MPI_Datatype *type);
int MPI_Type_vector(int count, int length, int stride, MPI_Datatype old, MPI_Datatype *type);
int MPI_Type_create_hvector(int count, int length, MPI_Aint stride, MPI_Datatype old, MPI_Datatype *type);
int MPI_Type_indexed(int count, const int *lengths, const int *places, MPI_Datatype old, MPI_Datatype *type);
int MPI_Type_create_hindexed(int count, const int *lengths, const MPI_Aint *offsets, MPI_Datatype old,
                             MPI_Datatype *type);
int MPI_Type_create_struct(int count, const int *lengths, const MPI_Aint *offsets, const MPI_Datatype *olds,
                           MPI_Datatype *type);
int MPI_Type_create_resized(MPI_Datatype old, MPI_Aint start, MPI_Aint extent, MPI_Datatype *type);
int MPI_Type_commit(MPI_Datatype *type);
int MPI_Type_free(MPI_Datatype *type);
int MPI_Type_size(MPI_Datatype type, int *size);
int MPI_Type_get_extent(MPI_Datatype type, MPI_Aint *start, MPI_Aint *extent);
int MPI_Get_address(const void *place, MPI_Aint *address);

enum {
	MPI_MODE_CREATE = 1,
	MPI_MODE_RDONLY = 2,
	MPI_MODE_WRONLY = 4,
	MPI_MODE_RDWR = 8,
	MPI_MODE_UNIQUE_OPEN = 32,
	MPI_MODE_EXCL = 64,
	MPI_MODE_APPEND = 128
};
enum { MPI_SEEK_SET, MPI_SEEK_CUR, MPI_SEEK_END };

int MPI_File_open(MPI_Comm comm, const char *path, int mode, MPI_Info info, MPI_File *file);
int MPI_File_close(MPI_File *file);
int MPI_File_delete(const char *path, MPI_Info info);
int MPI_File_sync(MPI_File file);
int MPI_File_get_size(MPI_File file, MPI_Offset *size);
int MPI_File_set_size(MPI_File file, MPI_Offset size);
int MPI_File_seek(MPI_File file, MPI_Offset offset, int whence);
int MPI_File_get_position(MPI_File file, MPI_Offset *offset);
int MPI_File_read(MPI_File file, void *data, int count, MPI_Datatype type, MPI_Status *status);
int MPI_File_read_at(MPI_File file, MPI_Offset offset, void *data, int count, MPI_Datatype type, MPI_Status *status);
int MPI_File_write(MPI_File file, const void *data, int count, MPI_Datatype type, MPI_Status *status);
int MPI_File_write_at(MPI_File file, MPI_Offset offset, const void *data, int count, MPI_Datatype type,
                      MPI_Status *status);
#define MPI_File_write_ordered MPI_File_write
#define MPI_File_read_all MPI_File_read
#define MPI_File_read_at_all MPI_File_read_at
#define MPI_File_write_all MPI_File_write
#define MPI_File_write_at_all MPI_File_write_at

#ifdef __cplusplus
}
#endif

#endif
