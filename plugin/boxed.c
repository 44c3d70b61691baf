/* go-glib registers a boxed type as it loads, which fails with criticals in a
 * host that has a go-glib of its own. The linker's --wrap sends our copy's call
 * here, to take another name. */

#include <glib-object.h>

/* Weak, so that the package also links without --wrap, as for go vet. */
__attribute__((weak))
GType __real_g_boxed_type_register_static (const gchar * name, GBoxedCopyFunc copy, GBoxedFreeFunc free);

GType
__wrap_g_boxed_type_register_static (const gchar * name, GBoxedCopyFunc copy, GBoxedFreeFunc free)
{
  g_autofree gchar *own_name = g_strconcat ("BayerUnpack", name, NULL);

  return __real_g_boxed_type_register_static (g_intern_string (own_name), copy, free);
}
