/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

struct dma_buf;

/* Counts a fault if a buffer is the test heap's, and its sync has not ended. It may be NULL. */
void heap_check_idle(struct dma_buf *buffer);
