package io.skep.keys;

import io.skep.format.Bytes;
import java.util.Arrays;

/**
 * Sorts keys that lie in one array, with no object for each. It is a merge sort, so it costs little
 * on the usual input: one sorted stretch for each data file.
 */
final class KeySort {
  private final byte[] data;
  private final int[] starts;
  private final int[] ends;
  private final int[] order;
  private final long[] prefixes;
  private final int[] spareOrder;
  private final long[] sparePrefixes;

  KeySort(byte[] data, int[] starts, int[] ends, int count) {
    this.data = data;
    this.starts = starts;
    this.ends = ends;
    order = new int[count];
    prefixes = new long[count];
    spareOrder = new int[count / 2 + 1];
    sparePrefixes = new long[count / 2 + 1];
    for (int i = 0; i < count; i++) {
      order[i] = i;
      prefixes[i] = Bytes.prefix(data, starts[i], ends[i]);
    }
  }

  /** The keys' numbers, in key order; equal keys keep their order. */
  int[] order() {
    sort(0, order.length);
    return order;
  }

  private void sort(int from, int to) {
    if (to - from < 2) {
      return;
    }
    int middle = (from + to) >>> 1;
    sort(from, middle);
    sort(middle, to);
    if (!isAfter(prefixes[middle - 1], order[middle - 1], middle)) {
      return;
    }
    int leftCount = middle - from;
    System.arraycopy(order, from, spareOrder, 0, leftCount);
    System.arraycopy(prefixes, from, sparePrefixes, 0, leftCount);
    int right = middle;
    int out = from;
    for (int left = 0; left < leftCount; out++) {
      if (right < to && isAfter(sparePrefixes[left], spareOrder[left], right)) {
        order[out] = order[right];
        prefixes[out] = prefixes[right++];
      } else {
        order[out] = spareOrder[left];
        prefixes[out] = sparePrefixes[left++];
      }
    }
  }

  private boolean isAfter(long prefix, int key, int slot) {
    if (prefix != prefixes[slot]) {
      return Long.compareUnsigned(prefix, prefixes[slot]) > 0;
    }
    int other = order[slot];
    return Arrays.compareUnsigned(data, starts[key], ends[key], data, starts[other], ends[other])
        > 0;
  }
}
