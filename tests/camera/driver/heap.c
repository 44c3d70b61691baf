// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * /dev/dma_heap/vidbuf_cached, as on a processor whose caches the camera does not
 * see. Each buffer has two copies. A mapping shows the camera's only from a sync's
 * start to its end, so any read outside those gets a wrong picture.
 *
 * Write 1 to /sys/module/testcam/parameters/heap to add it, and 0 to remove it.
 */

#include <linux/dma-buf.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/uaccess.h>
#include <linux/version.h>
#include <linux/vmalloc.h>
#include <uapi/linux/dma-heap.h>

#include "heap.h"

#define STALE 0x5a

/* The buffers that exist, and how many may. */
static atomic_t heap_buffers;
static int heap_room;
module_param_named(heap_buffers, heap_buffers.counter, int, 0400);
module_param(heap_room, int, 0600);
/* Counts the syncs out of turn, and the buffers that were queued or freed in the middle of one. */
static int heap_faults;
module_param(heap_faults, int, 0600);

struct copies {
	void *memory, *cache;
	bool is_being_read;
};

static int begin_reading(struct dma_buf *buffer, enum dma_data_direction direction)
{
	struct copies *copies = buffer->priv;

	heap_faults += copies->is_being_read || direction == DMA_TO_DEVICE;
	copies->is_being_read = true;
	memcpy(copies->cache, copies->memory, buffer->size);
	return 0;
}

static int end_reading(struct dma_buf *buffer, enum dma_data_direction direction)
{
	struct copies *copies = buffer->priv;

	heap_faults += !copies->is_being_read;
	copies->is_being_read = false;
	memset(copies->cache, STALE, buffer->size);
	return 0;
}

static int map_cache(struct dma_buf *buffer, struct vm_area_struct *area)
{
	return remap_vmalloc_range(area, ((struct copies *)buffer->priv)->cache, area->vm_pgoff);
}

static int map_memory(struct dma_buf *buffer, struct iosys_map *map)
{
	iosys_map_set_vaddr(map, ((struct copies *)buffer->priv)->memory);
	return 0;
}

static struct sg_table *map_for_device(struct dma_buf_attachment *attachment, enum dma_data_direction direction)
{
	return ERR_PTR(-EINVAL);
}

static void unmap_for_device(struct dma_buf_attachment *attachment, struct sg_table *table, enum dma_data_direction direction)
{
}

static void free_copies(struct copies *copies)
{
	vfree(copies->memory);
	vfree(copies->cache);
	kfree(copies);
}

static void release(struct dma_buf *buffer)
{
	heap_check_idle(buffer);
	free_copies(buffer->priv);
	atomic_dec(&heap_buffers);
}

static const struct dma_buf_ops buffer_ops = {
	.begin_cpu_access = begin_reading, .end_cpu_access = end_reading, .mmap = map_cache, .vmap = map_memory,
	.map_dma_buf = map_for_device, .unmap_dma_buf = unmap_for_device, .release = release,
};

void heap_check_idle(struct dma_buf *buffer)
{
	if (buffer && buffer->ops == &buffer_ops)
		heap_faults += ((struct copies *)buffer->priv)->is_being_read;
}

static struct dma_buf *new_buffer(size_t size, int flags)
{
	DEFINE_DMA_BUF_EXPORT_INFO(export);
	struct copies *copies = heap_room > atomic_read(&heap_buffers) ? kzalloc(sizeof(*copies), GFP_KERNEL) : NULL;
	struct dma_buf *buffer = ERR_PTR(-ENOMEM);

	if (!copies)
		return buffer;
	copies->memory = vzalloc(size);
	copies->cache = vmalloc_user(size);
	export.ops = &buffer_ops;
	export.size = size;
	export.flags = flags;
	export.priv = copies;
	if (copies->memory && copies->cache)
		buffer = dma_buf_export(&export);
	if (IS_ERR(buffer))
		free_copies(copies);
	else
		atomic_inc(&heap_buffers);
	return buffer;
}

static long allocate(struct file *file, unsigned int command, unsigned long argument)
{
	struct dma_heap_allocation_data request, __user *place = (void __user *)argument;
	struct dma_buf *buffer;
	int fd;

	if (command != DMA_HEAP_IOCTL_ALLOC || copy_from_user(&request, place, sizeof(request)) || !request.len)
		return -EINVAL;
	buffer = new_buffer(PAGE_ALIGN(request.len), request.fd_flags);
	if (IS_ERR(buffer))
		return PTR_ERR(buffer);
	fd = dma_buf_fd(buffer, request.fd_flags);
	if (fd >= 0)
		return put_user(fd, &place->fd);
	dma_buf_put(buffer);
	return fd;
}

static int switch_heap(const char *text, const struct kernel_param *parameter)
{
	static const struct file_operations file_ops = { .owner = THIS_MODULE, .unlocked_ioctl = allocate };
	static struct miscdevice device;
	static bool is_there;
	bool is_wanted;
	int error = kstrtobool(text, &is_wanted);

	if (error || is_wanted == is_there)
		return error;
	if (is_wanted) {
		device = (struct miscdevice) { MISC_DYNAMIC_MINOR, "testheap", &file_ops, .nodename = "dma_heap/vidbuf_cached" };
		error = misc_register(&device);
	} else {
		misc_deregister(&device);
	}
	is_there = is_wanted && !error;
	return error;
}

static const struct kernel_param_ops switch_ops = { .set = switch_heap };
module_param_cb(heap, &switch_ops, NULL, 0200);

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
MODULE_IMPORT_NS(DMA_BUF);
#else
MODULE_IMPORT_NS("DMA_BUF");
#endif
