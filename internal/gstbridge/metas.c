/* Carries a buffer's metas to a transform's output. */

#include "_cgo_export.h"

/* Takes a span of the input to the output, and reports whether any of it shows. */
static gboolean
move_span (guint * start, guint * length, gint part_start, gint part_length, gint out_length)
{
  gint64 from = CLAMP ((gint64) * start - part_start, 0, part_length);
  gint64 to = CLAMP ((gint64) * start + *length - part_start, 0, part_length);
  gboolean shows = from < to || (*length == 0 && from + part_start == *start && from < part_length);

  *start = from * out_length / part_length;
  *length = MAX ((to - from) * out_length / part_length, from < to);
  return shows;
}

/* GStreamer's scaling transform knows no crop, and loses the parameters. */
static void
move_region (const GstVideoRegionOfInterestMeta * region, GstVideoRectangle part, const GstVideoInfo * video, GstBuffer * out)
{
  guint x = region->x, y = region->y, w = region->w, h = region->h;
  GstVideoRegionOfInterestMeta *moved;

  if (!move_span (&x, &w, part.x, part.w, video->width) || !move_span (&y, &h, part.y, part.h, video->height))
    return;
  moved = gst_buffer_add_video_region_of_interest_meta_id (out, region->roi_type, x, y, w, h);
  moved->id = region->id;
  moved->parent_id = region->parent_id;
  for (GList * param = region->params; param; param = param->next)
    gst_video_region_of_interest_meta_add_param (moved, gst_structure_copy (param->data));
}

static void
scale_meta (GstMeta * meta, GstBuffer * in, BridgeView view, GstVideoInfo * video, GstBuffer * out)
{
  GstVideoInfo in_video;
  GstVideoMetaTransform scale = { &in_video, video };

  if (meta->info->transform_func && gst_video_info_set_format (&in_video, GST_VIDEO_FORMAT_GRAY8, view.in_width, view.in_height))
    meta->info->transform_func (out, meta, in, gst_video_meta_transform_scale_get_quark (), &scale);
}

/* The base class has already left out those that describe memory, such as
 * GstVideoMeta, and copies a meta for which this returns TRUE. */
gboolean
bridge_transform_meta (GstBaseTransform * trans, GstBuffer * out, GstMeta * meta, GstBuffer * in)
{
  GstVideoInfo *video = &((BridgeTransform *) trans)->video;
  BridgeView view;

  if (!gst_meta_api_type_has_tag (meta->info->api, g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR))
      || GO (bridgeTransformKeepsGeometry (trans)))
    return TRUE;

  view = GO (bridgeTransformView (trans));
  if (view.in_width == 0)
    return FALSE;
  if (meta->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)
    move_region ((GstVideoRegionOfInterestMeta *) meta, view.part, video, out);
  else if (view.part.w == view.in_width && view.part.h == view.in_height)
    scale_meta (meta, in, view, video, out);
  return FALSE;
}
