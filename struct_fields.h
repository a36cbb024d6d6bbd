/* Quick access to the fields of msgspec structs, for the modules that mypyc compiles. `setup.py` includes it.
 *
 * Commands and events are structs. mypyc knows nothing of their layout, so it searches the class for a field
 * at every use, which the interpreter does only once. This remembers where each field was found.
 * Any other attribute goes the usual way, and the modules behave the same without this file.
 */
#include <Python.h>
#include <structmember.h>

#ifndef Py_GIL_DISABLED /* the GIL guards the tables */

#define FIELDS_KEPT 4096

typedef struct {
    PyObject *name;       /* owned, so that no other name can get its address */
    unsigned int version; /* of the class. Python gives it a new one whenever the class changes */
    int offset;           /* 0 if the attribute is not a struct's field */
} Field;

static Field fields_read[FIELDS_KEPT], fields_written[FIELDS_KEPT];

static inline Field *field_in(Field *table, PyTypeObject *type, PyObject *name) {
    return &table[(((size_t)name >> 4) + type->tp_version_tag * 67) % FIELDS_KEPT];
}

static inline int is_known(Field *field, PyTypeObject *type, PyObject *name) {
    return field->name == name && field->version == type->tp_version_tag;
}

static void find_field(Field *table, PyTypeObject *type, PyObject *name, int is_plain) {
    int offset = 0;
    if (!PyUnicode_CheckExact(name))
        return;
    PyObject *found = _PyType_Lookup(type, name); /* this also gives the class its version */
    if (type->tp_version_tag == 0)
        return;
    if (is_plain && found != NULL && Py_IS_TYPE(found, &PyMemberDescr_Type) &&
        strcmp(Py_TYPE(type)->tp_name, "msgspec._core.StructMeta") == 0) {
        PyMemberDef *member = ((PyMemberDescrObject *)found)->d_member;
        if (member->type == T_OBJECT_EX && member->flags == 0)
            offset = (int)member->offset;
    }
    Field *field = field_in(table, type, name);
    Py_XSETREF(field->name, Py_NewRef(name));
    field->version = type->tp_version_tag;
    field->offset = offset;
}

Py_NO_INLINE static PyObject *read_new_field(PyObject *object, PyObject *name) {
    find_field(fields_read, Py_TYPE(object), name, Py_TYPE(object)->tp_getattro == PyObject_GenericGetAttr);
    return PyObject_GetAttr(object, name);
}

Py_NO_INLINE static PyObject *read_field(PyObject *object, PyObject *name) {
    Field *field = field_in(fields_read, Py_TYPE(object), name);
    if (!is_known(field, Py_TYPE(object), name))
        return read_new_field(object, name);
    PyObject *value = field->offset ? *(PyObject **)((char *)object + field->offset) : NULL;
    return value != NULL ? Py_NewRef(value) : PyObject_GetAttr(object, name);
}

/* A frozen struct refuses the first write. One that the collector knows of must be told of every write. */
Py_NO_INLINE static int write_new_field(PyObject *object, PyObject *name, PyObject *value) {
    if (PyObject_SetAttr(object, name, value) < 0)
        return -1;
    find_field(fields_written, Py_TYPE(object), name, !PyType_IS_GC(Py_TYPE(object)));
    return 0;
}

Py_NO_INLINE static int write_field(PyObject *object, PyObject *name, PyObject *value) {
    Field *field = field_in(fields_written, Py_TYPE(object), name);
    if (!is_known(field, Py_TYPE(object), name))
        return write_new_field(object, name, value);
    if (field->offset == 0 || value == NULL)
        return PyObject_SetAttr(object, name, value);
    PyObject **slot = (PyObject **)((char *)object + field->offset);
    Py_XSETREF(*slot, Py_NewRef(value));
    return 0;
}

#define PyObject_GetAttr(object, name) read_field(object, name)
#define PyObject_SetAttr(object, name, value) write_field(object, name, value)

#endif
