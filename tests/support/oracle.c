#include <math.h>

#include "oracle.h"

const gchar *const all_suffixes[] = {
  "", "10p", "12p", "14p", "10le", "12le", "14le", "16le", "10be", "12be", "14be", "16be",
  "10lsb", "12lsb", "14lsb", "10gige", "12gige", "10ipu3", "16comp1", "10msb", "12msb", "14msb", NULL
};

Layout
layout_of (const gchar * format)
{
  static const gchar *const packings[] = { "", "le", "be", "p", "lsb", "msb", "gige", "ipu3", "comp1" };
  Layout layout = {.depth = 8 };
  gchar *packing;

  if (g_str_has_prefix (format, "GRAY"))
    format = g_str_equal (format, "GRAY8") ? "mono" : "mono16le";
  memcpy (layout.order, format, 4);
  if (format[4]) {
    layout.depth = strtol (format + 4, &packing, 10);
    while (!g_str_equal (packing, packings[layout.packing]))
      g_assert_cmpint (++layout.packing, <=, COMP1);
  }
  return layout;
}

gsize
layout_row_bytes (Layout layout, gint width)
{
  switch (layout.packing) {
    case BYTES:
      return width;
    case CSI2:
      return (layout.depth == 12 ? GST_ROUND_UP_2 (width) : GST_ROUND_UP_4 (width)) * layout.depth / 8;
    case LSB:
    case MSB:
      return (width * layout.depth + 7) / 8;
    case GIGE:
      return (width + 1) / 2 * 3;
    case IPU3:
      return (width + 24) / 25 * 32;
    case COMP1:
      return GST_ROUND_UP_8 (width);
    default:
      return 2 * width;
  }
}

static guint
bits_at (const guint8 * bytes, gint first, gint count)
{
  guint window = 0;

  for (gint i = (first + count - 1) / 8; i >= first / 8; i--)
    window = window << 8 | bytes[i];
  return window >> first % 8 & ((1 << count) - 1);
}

static guint
big_endian_bits_at (const guint8 * bytes, gint first, gint count)
{
  gint last = first + count - 1;
  guint window = 0;

  for (gint i = first / 8; i <= last / 8; i++)
    window = window << 8 | bytes[i];
  return window >> (7 - last % 8) & ((1 << count) - 1);
}

static guint
comp1_sample (guint32 w, gint which)
{
  gint mode = w & 3, q;

  if (mode == 3) {
    gint u = which < 2 ? w >> 2 & 32767 : w >> 17;

    q = which % 2 ? (u >> 4) % 176 : 16 * (u / 2816) + (u & 15);
  } else {
    gint a = w >> 2 & 511, b = w >> 11 & 127;

    if (mode == 2 && a >= 384)
      q = which < 2 ? a : 384 + b;
    else
      q = a + MAX (0, which < 2 ? 64 - b : b - 64);
    if (which == 0 || which == 3)
      q = CLAMP (q - 64, 0, mode == 2 ? 384 : G_MAXINT) + (which ? w >> 25 : w >> 18 & 127);
  }
  gint values[] = { q < 320 ? 16 * q : 32 * (q - 160), 64 * q, 128 * q, q < 94 ? 256 * q : 512 * (q - 47) };
  return MIN (65535, values[mode] + 2048);
}

static guint
native_sample (Layout layout, const guint8 * row, gint x)
{
  gint low = layout.depth - 8, group = layout.depth == 12 ? 2 : 4;

  switch (layout.packing) {
    case BYTES:
      return row[x];
    case LE:
      return GST_READ_UINT16_LE (row + 2 * x);
    case BE:
      return GST_READ_UINT16_BE (row + 2 * x);
    case CSI2:
      row += x / group * group * layout.depth / 8;
      return row[x % group] << low | bits_at (row + group, x % group * low, low);
    case LSB:
      return bits_at (row, x * layout.depth, layout.depth);
    case MSB:
      return big_endian_bits_at (row, x * layout.depth, layout.depth);
    case GIGE:
      return row[x / 2 * 3 + x % 2 * 2] << low | bits_at (row + x / 2 * 3 + 1, x % 2 * 4, low);
    case IPU3:
      return bits_at (row + x / 25 * 32, x % 25 * 10, 10);
    default:
      return comp1_sample (GST_READ_UINT32_LE (row + x / 8 * 8 + x % 2 * 4), x % 8 / 2);
  }
}

guint
layout_sample (Layout layout, const guint8 * row, gint x)
{
  return native_sample (layout, row, x) << (16 - layout.depth) & 0xffff;
}

gsize
frame_stride (Frame frame)
{
  return frame.stride ? frame.stride : layout_row_bytes (layout_of (frame.format), frame.width);
}

gsize
frame_size (Frame frame)
{
  return frame.offset + frame_stride (frame) * frame.height;
}

gchar *
frame_caps (Frame frame, const gchar * more)
{
  return g_strdup_printf ("video/x-%s,format=%s,width=%d,height=%d,framerate=30/1%s",
      g_str_has_prefix (frame.format, "GRAY") ? "raw" : "bayer", frame.format, frame.width, frame.height, more);
}

Frame
frame_from_caps (GstCaps * caps)
{
  GstStructure *s = gst_caps_get_structure (caps, 0);
  Frame frame = {.format = g_intern_string (gst_structure_get_string (s, "format")) };
  Layout layout = layout_of (frame.format);
  gint stride;

  gst_structure_get (s, "width", G_TYPE_INT, &frame.width, "height", G_TYPE_INT, &frame.height, NULL);
  if (gst_structure_get_int (s, "stride", &stride))
    frame.stride = stride;
  else if (gst_structure_has_name (s, "video/x-raw"))
    frame.stride = GST_ROUND_UP_4 (layout_row_bytes (layout, frame.width));
  else if (layout.packing <= BE)
    frame.stride = layout_row_bytes (layout, GST_ROUND_UP_4 (frame.width));
  return frame;
}

GstBuffer *
random_buffer (gsize size, guint32 seed)
{
  guint8 *bytes = g_malloc (size + 1);

  for (gsize i = 0; i < size; i++) {
    seed = seed * 1664525 + 1013904223;
    bytes[i] = seed >> 24;
  }
  return gst_buffer_new_wrapped_full (0, bytes, size + 1, 0, size, bytes, g_free);
}

Recipe
recipe_of (GstElement * element)
{
  Recipe r = PLAIN_RECIPE;

  if (g_object_class_find_property (G_OBJECT_GET_CLASS (element), "gamma"))
    g_object_get (element, "crop-left", &r.left, "crop-right", &r.right, "crop-top", &r.top, "crop-bottom", &r.bottom,
        "black-level", &r.black, "white-level", &r.white, "gain", &r.gain, "red-gain", &r.red_gain,
        "blue-gain", &r.blue_gain, "gamma", &r.gamma, NULL);
  return r;
}

/* Returns the output before rounding. */
static gdouble
expected_sample (Recipe r, guint v, const gchar * order, gint place, gint depth)
{
  gboolean is_mono = g_str_equal (order, "mono");
  gdouble colour_gain = order[place] == 'r' ? r.red_gain : order[place] == 'b' ? r.blue_gain : 1;

  if (r.black == 0 && r.white == 65535 && r.gain == 1 && r.gamma == 1 && (is_mono || (r.red_gain == 1 && r.blue_gain == 1)))
    return v >> (16 - depth);
  return ((1 << depth) - 1) * pow (CLAMP (((gdouble) v - r.black) / (r.white - r.black) * r.gain * colour_gain, 0, 1), 1 / r.gamma);
}

gchar *
frame_difference (Frame in, GstBuffer * in_buffer, Frame out, GstBuffer * out_buffer, Recipe recipe)
{
  gint left = recipe.left, top = recipe.top;
  Layout from = layout_of (in.format), to = layout_of (out.format);
  gsize in_stride = frame_stride (in), out_stride = frame_stride (out);
  /* A buffer that passes through keeps its padding and unused bits. */
  gboolean is_untouched = gst_buffer_peek_memory (in_buffer, 0) == gst_buffer_peek_memory (out_buffer, 0);
  gchar *difference = NULL;
  GstMapInfo src, dst;

  if (out.width != in.width - left - recipe.right || out.height != in.height - top - recipe.bottom)
    return g_strdup_printf ("%dx%d became %dx%d", in.width, in.height, out.width, out.height);
  if (gst_buffer_get_size (out_buffer) != frame_size (out))
    return g_strdup_printf ("%zu bytes, not %zu", gst_buffer_get_size (out_buffer), frame_size (out));
  for (gint i = 0; i < 4 && !g_str_equal (from.order, "mono"); i++)
    if (to.order[i] != from.order[(top + i / 2) % 2 * 2 + (left + i) % 2])
      return g_strdup_printf ("%s from (%d,%d) is not %s", in.format, left, top, out.format);

  g_assert_true (gst_buffer_map (in_buffer, &src, GST_MAP_READ));
  g_assert_true (gst_buffer_map (out_buffer, &dst, GST_MAP_READ));
  for (gint y = 0; y < out.height && !difference; y++) {
    const guint8 *in_row = src.data + in.offset + (top + y) * in_stride, *out_row = dst.data + out.offset + y * out_stride;

    for (gint x = 0; x < out.width && !difference; x++) {
      gdouble want = expected_sample (recipe, layout_sample (from, in_row, left + x), to.order, y % 2 * 2 + x % 2, to.depth);
      guint got = is_untouched ? layout_sample (to, out_row, x) >> (16 - to.depth) : native_sample (to, out_row, x);

      if (fabs (got - want) > 0.5001)
        difference = g_strdup_printf ("%s to %s: (%d,%d) is %u, not %g", in.format, out.format, x, y, got, want);
    }
    for (gsize i = layout_row_bytes (to, out.width); i < out_stride && !difference && !is_untouched; i++)
      if (out_row[i])
        difference = g_strdup_printf ("row %d's padding is not zero", y);
  }
  gst_buffer_unmap (out_buffer, &dst);
  gst_buffer_unmap (in_buffer, &src);
  return difference;
}
