/* Datatypes, as lists of pieces. A derived type's handle is its place in a table, counted from -1 down. */
#include "ross/mpi/rank.h"

struct piece {
	MPI_Aint offset;
	size_t size;
};

struct layout {
	MPI_Aint start, end;
	size_t size, alignment;
	struct piece *pieces; /* NULL in a basic type, which is one */
	size_t piece_count;
};

static struct layout *derived;
static int derived_count;

static struct layout layout_of(MPI_Datatype type)
{
	const size_t room = type & UINT8_MAX;
	if(type < 0 && type >= -derived_count && derived[-type - 1].alignment)
		return derived[-type - 1];
	if(type <= UINT8_MAX || type > UINT16_MAX || !room)
		ross_fail("gave MPI a datatype that does not exist");
	if(type == MPI_DOUBLE_INT || type == MPI_LONG_INT)
		return (struct layout){0, (MPI_Aint)room, sizeof(long) + sizeof(int), sizeof(long), NULL, 1};
	return (struct layout){
	    0, (MPI_Aint)room, room, type == MPI_2INT || type == MPI_FLOAT_INT ? sizeof(int) : room, NULL, 1};
}

static struct piece piece_of(const struct layout *layout, MPI_Aint element, size_t index)
{
	struct piece piece = layout->pieces ? layout->pieces[index] : (struct piece){0, layout->size};
	piece.offset += element * (layout->end - layout->start);
	return piece;
}

const char *ross_mpi_element(const void *start, int index, MPI_Datatype type)
{
	const struct layout layout = layout_of(type);
	return (const char *)start + index * (layout.end - layout.start);
}

size_t ross_mpi_size(struct buffer buffer)
{
	if(buffer.count < 0)
		ross_fail("gave MPI the count %d", buffer.count);
	return buffer.count * layout_of(buffer.type).size;
}

static void transfer(struct buffer buffer, char *bytes, size_t size, bool packs)
{
	const struct layout layout = layout_of(buffer.type);
	for(size_t i = 0, done = 0; done < size; i++) {
		const struct piece piece =
		    piece_of(&layout, (MPI_Aint)(i / layout.piece_count), i % layout.piece_count);
		char *place = (char *)((uintptr_t)buffer.start + piece.offset);
		memcpy(packs ? bytes + done : place, packs ? place : bytes + done, ROSS_MIN(piece.size, size - done));
		done += piece.size;
	}
}

char *ross_mpi_pack(struct buffer buffer)
{
	char *bytes = ross_allocate(1, ross_mpi_size(buffer) + 1);
	transfer(buffer, bytes, ross_mpi_size(buffer), true);
	return bytes;
}

void ross_mpi_unpack(struct buffer buffer, const char *bytes, size_t size)
{
	if(size > ross_mpi_size(buffer))
		ross_fail("had MPI put %zu bytes into a buffer of %zu", size, ross_mpi_size(buffer));
	transfer(buffer, (char *)bytes, size, false);
}

/* Makes room for one more, doubling it whenever the count is a power of two. */
static void *grow(void *items, size_t count, size_t size)
{
	if(count & (count - 1))
		return items;
	void *more = ross_allocate(count ? 2 * count : 1, size);
	if(count)
		memcpy(more, items, count * size);
	free(items);
	return more;
}

static struct layout *new_type(MPI_Datatype *type)
{
	derived = grow(derived, derived_count, sizeof *derived);
	*type = -++derived_count;
	return memcpy(&derived[derived_count - 1], &(struct layout){.alignment = 1}, sizeof *derived);
}

static void add_piece(struct layout *layout, struct piece piece)
{
	struct piece *last = layout->piece_count ? &layout->pieces[layout->piece_count - 1] : NULL;
	layout->size += piece.size;
	if(last && last->offset + (MPI_Aint)last->size == piece.offset) {
		last->size += piece.size;
		return;
	}
	layout->pieces = grow(layout->pieces, layout->piece_count, sizeof piece);
	layout->pieces[layout->piece_count++] = piece;
}

static void add_block(struct layout *layout, int length, MPI_Aint offset, MPI_Datatype type)
{
	const struct layout old = layout_of(type);
	const MPI_Aint start = offset + old.start, end = start + length * (old.end - old.start);
	if(length <= 0)
		return;
	layout->start = layout->size ? ROSS_MIN(layout->start, start) : start;
	layout->end = layout->size ? ROSS_MAX(layout->end, end) : end;
	layout->alignment = ROSS_MAX(layout->alignment, old.alignment);
	for(size_t i = 0; i < length * old.piece_count; i++) {
		const struct piece piece = piece_of(&old, (MPI_Aint)(i / old.piece_count), i % old.piece_count);
		add_piece(layout, (struct piece){offset + piece.offset, piece.size});
	}
}

static MPI_Aint extent_of(MPI_Datatype type)
{
	return layout_of(type).end - layout_of(type).start;
}

int MPI_Type_create_hvector(int count, int length, MPI_Aint stride, MPI_Datatype old, MPI_Datatype *type)
{
	struct layout *layout = new_type(type);
	for(MPI_Aint i = 0; i < count; i++)
		add_block(layout, length, i * stride, old);
	return MPI_SUCCESS;
}

int MPI_Type_vector(int count, int length, int stride, MPI_Datatype old, MPI_Datatype *type)
{
	return MPI_Type_create_hvector(count, length, stride * extent_of(old), old, type);
}

int MPI_Type_contiguous(int count, MPI_Datatype old, MPI_Datatype *type)
{
	return MPI_Type_vector(1, count, 0, old, type);
}

int MPI_Type_indexed(int count, const int *lengths, const int *places, MPI_Datatype old, MPI_Datatype *type)
{
	struct layout *layout = new_type(type);
	for(int i = 0; i < count; i++)
		add_block(layout, lengths[i], places[i] * extent_of(old), old);
	return MPI_SUCCESS;
}

int MPI_Type_create_hindexed(int count, const int *lengths, const MPI_Aint *offsets, MPI_Datatype old,
                             MPI_Datatype *type)
{
	struct layout *layout = new_type(type);
	for(int i = 0; i < count; i++)
		add_block(layout, lengths[i], offsets[i], old);
	return MPI_SUCCESS;
}

int MPI_Type_create_struct(int count, const int *lengths, const MPI_Aint *offsets, const MPI_Datatype *olds,
                           MPI_Datatype *type)
{
	struct layout *layout = new_type(type);
	for(int i = 0; i < count; i++)
		add_block(layout, lengths[i], offsets[i], olds[i]);
	layout->end = layout->start + (MPI_Aint)round_up(layout->end - layout->start, layout->alignment);
	return MPI_SUCCESS;
}

int MPI_Type_create_resized(MPI_Datatype old, MPI_Aint start, MPI_Aint extent, MPI_Datatype *type)
{
	struct layout *layout = new_type(type);
	add_block(layout, 1, 0, old);
	layout->start = start;
	layout->end = start + extent;
	return MPI_SUCCESS;
}

int MPI_Type_commit(MPI_Datatype *type)
{
	layout_of(*type);
	return MPI_SUCCESS;
}

int MPI_Type_free(MPI_Datatype *type)
{
	free(layout_of(*type).pieces);
	if(*type < 0)
		derived[-*type - 1] = (struct layout){0};
	*type = MPI_DATATYPE_NULL;
	return MPI_SUCCESS;
}

int MPI_Type_size(MPI_Datatype type, int *size)
{
	*size = (int)layout_of(type).size;
	return MPI_SUCCESS;
}

int MPI_Type_get_extent(MPI_Datatype type, MPI_Aint *start, MPI_Aint *extent)
{
	*start = layout_of(type).start;
	*extent = extent_of(type);
	return MPI_SUCCESS;
}

int MPI_Get_address(const void *place, MPI_Aint *address)
{
	*address = (MPI_Aint)place;
	return MPI_SUCCESS;
}

int MPI_Get_count(const MPI_Status *status, MPI_Datatype type, int *count)
{
	const size_t size = layout_of(type).size ?: 1;
	*count = status->rewarp_bytes % size ? MPI_UNDEFINED : (int)(status->rewarp_bytes / size);
	return MPI_SUCCESS;
}
