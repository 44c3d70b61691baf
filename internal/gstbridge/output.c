/* A transform's output buffers: their pool, and their mapping. */

#include "_cgo_export.h"

static gsize
output_size (GstBaseTransform * trans)
{
  BridgeTransform *self = (BridgeTransform *) trans;

  return self->makes_video ? self->video.size : GO (bridgeTransformOutputRows (trans)).size;
}

gboolean
bridge_transform_propose_allocation (G_GNUC_UNUSED GstBaseTransform * trans, GstQuery * downstream, GstQuery * query)
{
  /* A meta without tags says nothing of the pixels, and always gets through. */
  for (guint i = 0; downstream && i < gst_query_get_n_allocation_metas (downstream); i++) {
    const GstStructure *params;
    GType api = gst_query_parse_nth_allocation_meta (downstream, i, &params);
    const gchar *const *tags = gst_meta_api_type_get_tags (api);

    if (!tags || !tags[0])
      gst_query_add_allocation_meta (query, api, params);
  }
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
configure_pool (GstBufferPool * pool, GstQuery * query, guint size, guint min, guint max)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstAllocator *allocator = NULL;
  GstAllocationParams params;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  gst_allocation_params_init (&params);
  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &params);
  if (allocator && GST_OBJECT_FLAG_IS_SET (allocator, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC))
    gst_clear_object (&allocator);
  /* A store that straddles two cache lines is slow. */
  params.align |= 63;

  gst_buffer_pool_config_set_params (config, caps, size, min, max);
  gst_buffer_pool_config_set_allocator (config, allocator, &params);
  gst_clear_object (&allocator);
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL)
      && gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  if (gst_buffer_pool_set_config (pool, config))
    return TRUE;

  /* The pool may have made a counter-offer. */
  config = gst_buffer_pool_get_config (pool);
  if (gst_buffer_pool_config_validate_params (config, caps, size, min, max))
    return gst_buffer_pool_set_config (pool, config);
  gst_structure_free (config);
  return FALSE;
}

gboolean
bridge_transform_decide_allocation (GstBaseTransform * trans, GstQuery * query)
{
  GstBufferPool *pool = NULL, *old = gst_base_transform_get_buffer_pool (trans);
  guint size = output_size (trans), min = 0, max = 0;

  /* Downstream may offer the same pool again, and an active one takes no config. */
  if (old) {
    gst_buffer_pool_set_active (old, FALSE);
    gst_object_unref (old);
  }

  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, &min, &max);
  else
    gst_query_add_allocation_pool (query, NULL, size, min, max);

  if (!pool || !configure_pool (pool, query, size, min, max)) {
    gst_clear_object (&pool);
    pool = gst_buffer_pool_new ();
    configure_pool (pool, query, size, min, max);
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, size, min, max);
  gst_object_unref (pool);
  return TRUE;
}

static gboolean
map_video (BridgeTransform * self, GstBuffer * buffer, BridgeOutput * out)
{
  if (!gst_video_frame_map (&out->frame, &self->video, buffer, GST_MAP_WRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return FALSE;
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (&out->frame); i++) {
    const GstMapInfo *map = &out->frame.map[out->frame.meta ? i : 0];
    guint8 *start = GST_VIDEO_FRAME_PLANE_DATA (&out->frame, i), *end = map->data + map->size;

    out->planes[i] = (BridgePlane) { start, end > start ? end - start : 0, GST_VIDEO_FRAME_PLANE_STRIDE (&out->frame, i) };
  }
  return TRUE;
}

gboolean
bridge_output_map (GstBaseTransform * trans, GstBuffer * buffer, BridgeOutput * out)
{
  BridgeTransform *self = (BridgeTransform *) trans;
  BridgeRows rows = bridge_rows_of (buffer);

  *out = (BridgeOutput) {.buffer = buffer, .is_video = self->makes_video };
  if (rows.stride == 0) {
    BridgeRows usual = self->makes_video ? (BridgeRows) {.size = self->video.size } : GO (bridgeTransformOutputRows (trans));

    /* bayer2rgb refuses a buffer that a pool has rounded up. */
    if (rows.size > usual.size)
      gst_buffer_set_size (buffer, usual.size);
    rows = usual;
  }
  if (out->is_video)
    return map_video (self, buffer, out);
  if (!gst_buffer_map (buffer, &out->map, GST_MAP_WRITE))
    return FALSE;
  rows.offset = MIN (rows.offset, out->map.size);
  out->planes[0] = (BridgePlane) { out->map.data + rows.offset, out->map.size - rows.offset, rows.stride };
  return TRUE;
}

void
bridge_output_unmap (BridgeOutput * out)
{
  if (out->is_video)
    gst_video_frame_unmap (&out->frame);
  else
    gst_buffer_unmap (out->buffer, &out->map);
}
