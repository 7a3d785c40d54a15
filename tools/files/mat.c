/* matio and HDF5 print to stderr, and can crash or spin on a damaged file. So they run only in
 * child processes, which hand back their results in scratch files. */
#include "files/mat.h"

#include "common/print.h"
#include "files/confined.h"
#include "files/mat_elements.h"

#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

typedef struct job {
    const char *path;
    const variable *wanted; /* NULL to list the variables */
    input_file *output;
} job;

static const struct {
    number_kind kind;
    const char *name; /* of what is no number */
} CLASSES[] = {[MAT_C_EMPTY] = {.name = "of no known class"},
               [MAT_C_CELL] = {.name = "cell"},
               [MAT_C_STRUCT] = {.name = "struct"},
               [MAT_C_OBJECT] = {.name = "object"},
               [MAT_C_CHAR] = {.name = "char"},
               [MAT_C_SPARSE] = {.name = "sparse"},
               [MAT_C_DOUBLE] = {.kind = NUMBER_FLOAT},
               [MAT_C_SINGLE] = {.kind = NUMBER_FLOAT},
               [MAT_C_INT8] = {.kind = NUMBER_SIGNED},
               [MAT_C_UINT8] = {.kind = NUMBER_UNSIGNED},
               [MAT_C_INT16] = {.kind = NUMBER_SIGNED},
               [MAT_C_UINT16] = {.kind = NUMBER_UNSIGNED},
               [MAT_C_INT32] = {.kind = NUMBER_SIGNED},
               [MAT_C_UINT32] = {.kind = NUMBER_UNSIGNED},
               [MAT_C_INT64] = {.kind = NUMBER_SIGNED},
               [MAT_C_UINT64] = {.kind = NUMBER_UNSIGNED},
               [MAT_C_FUNCTION] = {.name = "function"},
               [MAT_C_OPAQUE] = {.name = "object"}};

bool mat_recognise(const unsigned char *bytes, size_t size)
{
    return size >= strlen("MATLAB ") && memcmp(bytes, "MATLAB ", strlen("MATLAB ")) == 0;
}

/* matio misses the class of a v7.3 variable that was written through h5py. HDF5 converts any number
 * to a double, and only numbers are complex. */
static matvar_t *with_class(matvar_t *stored)
{
    if (stored && stored->class_type == MAT_C_EMPTY && stored->isComplex) {
        stored->class_type = MAT_C_DOUBLE;
        stored->data_type = MAT_T_DOUBLE;
    }
    return stored;
}

static stored_array describe(const matvar_t *stored)
{
    stored_array array = {.loose_rank = true};
    const unsigned class = MIN((unsigned)stored->class_type, MAT_C_OPAQUE);
    const char *other = stored->isLogical ? "logical" : CLASSES[class].name;
    if (stored->rank > MAX_RANK)
        other = "an array of too many axes";
    else if (stored->dims)
        for (; (int)array.rank < stored->rank; array.rank++)
            array.shape[array.rank] = stored->dims[array.rank];
    if (!other) {
        array.kind = CLASSES[class].kind;
        array.part_size = Mat_SizeOfClass((int)class);
        if (stored_array_lay_out(&array, stored->isComplex, LAYOUT_MATLAB))
            return array;
        other = "an impossibly large array";
    }
    array.kind = NUMBER_NONE;
    snprintf(array.type_name, sizeof array.type_name, "%s", other);
    return array;
}

static bool write_numbers(const job *task, mat_t *file, matvar_t *stored, const stored_array *array)
{
    const size_t size = array->imaginary_stride ? array->imaginary_stride : array->size;
    if (array->size != task->wanted->array.size ||
        Mat_VarReadDataAll(file, stored) != MATIO_E_NO_ERROR || !stored->data ||
        stored->nbytes != size)
        return false;
    if (!stored->isComplex)
        return input_file_append(task->output, stored->data, size);
    const mat_complex_split_t *parts = stored->data;
    return input_file_append(task->output, parts->Re, size) &&
           input_file_append(task->output, parts->Im, size);
}

static bool is_single_struct(const matvar_t *stored, const stored_array *array)
{
    bool single = stored->class_type == MAT_C_STRUCT;
    for (unsigned axis = 0; axis < array->rank; axis++)
        single &= array->shape[axis] == 1;
    return single;
}

/* Does the job for a variable, or for each of its fields. `parent` is NULL at the top. */
static bool visit(const job *task, mat_t *file, matvar_t *stored, const char *parent,
                  const char *name)
{
    variable entry = {.array = describe(stored)};
    if (snprintf(entry.name, sizeof entry.name, "%s%s%s", parent ? parent : "", parent ? "." : "",
                 name) >= (int)sizeof entry.name)
        return true;
    if (is_single_struct(stored, &entry.array)) {
        char *const *names = Mat_VarGetStructFieldnames(stored);
        for (unsigned index = 0; index < Mat_VarGetNumberOfFields(stored); index++) {
            matvar_t *field = Mat_VarGetStructFieldByIndex(stored, index, 0);
            if (field && !visit(task, file, field, entry.name, names[index]))
                return false;
        }
        return true;
    }
    if (!task->wanted)
        return input_file_append(task->output, &entry, sizeof entry);
    return strcmp(entry.name, task->wanted->name) != 0 ||
           write_numbers(task, file, stored, &entry.array);
}

/* matio goes on after many a failed read, so its word of one ends the process. */
static void end_on_error(int level, char *message)
{
    (void)message;
    if (level == MATIO_LOG_LEVEL_ERROR || level == (MATIO_LOG_LEVEL_CRITICAL))
        _exit(EXIT_FAILURE);
}

static bool list_variables(const job *task, mat_t *file)
{
    bool ok = true;
    for (matvar_t *stored; ok && (stored = with_class(Mat_VarReadNextInfo(file)));
         Mat_VarFree(stored))
        ok = !stored->name || !*stored->name || visit(task, file, stored, NULL, stored->name);
    return ok;
}

static bool read_variable(const job *task, mat_t *file)
{
    char top[VARIABLE_NAME_BYTES];
    snprintf(top, sizeof top, "%.*s", (int)strcspn(task->wanted->name, "."), task->wanted->name);
    matvar_t *stored = with_class(Mat_VarReadInfo(file, top));
    const bool ok = stored && visit(task, file, stored, NULL, top);
    Mat_VarFree(stored);
    return ok && task->output->size == task->wanted->array.size;
}

static bool do_job(const void *context)
{
    const job *task = context;
    Mat_LogInitFunc("hbf", end_on_error);
    mat_t *file = Mat_Open(task->path, MAT_ACC_RDONLY);
    if (!file)
        return false;
    const bool ok = task->wanted ? read_variable(task, file) : list_variables(task, file);
    Mat_Close(file);
    return ok;
}

static bool run_job(const input_file *file, const variable *wanted, input_file *output)
{
    const size_t size = wanted ? wanted->array.size : 0;
    const size_t memory = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    if (size > memory / 2)
        return FAIL("%s: %s is %.3g GB, more than half of this machine's memory, and a MAT "
                    "variable is loaded whole; a .npy file of any length is streamed",
                    file->path, wanted->name, (double)size / 1e9);
    if (!input_file_scratch(output, file->path, size))
        return false;
    /* Far more than a sound file takes, even if it is compressed a thousandfold. */
    const confinement limits = {.seconds = 10 + file->size / 100000 + size / 10000000,
                                .bytes = memory / 4 * 3};
    const confined_end end = run_confined(do_job, &(job){file->path, wanted, output}, limits);
    if (end == CONFINED_FAILED)
        print_error("%s is a MAT file that is cut short or damaged, or that matio cannot read",
                    file->path);
    output->size = (size_t)lseek(output->descriptor, 0, SEEK_END);
    return end == CONFINED_SUCCEEDED;
}

static bool choose(const input_file *list, const char *wanted, variable *chosen)
{
    const size_t count = list->size / sizeof(variable);
    variable *variables = allocate(count + 1, sizeof *variables);
    const variable *choice = variables && input_file_read(list, 0, variables, list->size)
                                 ? choose_variable(list->path, variables, count, wanted)
                                 : NULL;
    if (choice)
        *chosen = *choice;
    free(variables);
    return choice != NULL;
}

bool mat_unpack(const input_file *file, const char *wanted, variable *chosen, input_file *data)
{
    input_file list = {0};
    const bool ok =
        mat_check_elements(file) && run_job(file, NULL, &list) && choose(&list, wanted, chosen);
    input_file_close(&list);
    return ok && (chosen->array.size == 0 || run_job(file, chosen, data));
}
