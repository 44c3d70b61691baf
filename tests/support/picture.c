#include <gst/video/video.h>

#include "picture.h"

gchar *
picture_difference (Frame in, GstBuffer * in_buffer, GstCaps * out_caps, GstBuffer * out_buffer, Recipe recipe)
{
  Layout layout = layout_of (in.format);
  gchar *difference = NULL;
  GstVideoFrame out;
  GstVideoInfo info;
  GstMapInfo src;

  if (!gst_video_info_from_caps (&info, out_caps) || info.width != in.width - recipe.left - recipe.right
      || info.height != in.height - recipe.top - recipe.bottom || !gst_video_frame_map (&out, &info, out_buffer, GST_MAP_READ))
    return g_strdup ("the picture has the wrong size");
  gst_buffer_map (in_buffer, &src, GST_MAP_READ);
  for (gint i = 0; i < info.width * info.height && !difference; i++) {
    gint x = i % info.width, y = i / info.width, in_x = x + recipe.left, in_y = y + recipe.top;
    gchar colour = layout.order[in_y % 2 * 2 + in_x % 2];
    gint channel = g_str_equal (layout.order, "mono") || colour == 'g' ? 1 : colour == 'r' ? 0 : 2;
    gint want = layout_sample (layout, src.data + in.offset + in_y * frame_stride (in), in_x) >> 8;
    gint got = GST_VIDEO_FRAME_COMP_DATA (&out, channel)[y * GST_VIDEO_FRAME_COMP_STRIDE (&out, channel)
        + x * GST_VIDEO_FRAME_COMP_PSTRIDE (&out, channel)];

    if (ABS (got - want) > 1)
      difference = g_strdup_printf ("pixel %d,%d has %d, want %d", x, y, got, want);
  }
  gst_buffer_unmap (in_buffer, &src);
  gst_video_frame_unmap (&out);
  return difference;
}
