package io.skep.format;

import java.util.ArrayList;
import java.util.List;

/** Splits a list into even parts. */
public final class Chunks {
  private Chunks() {}

  /** As few parts as will do, none longer than {@code most}, each a copy. */
  public static <T> List<List<T>> of(List<T> items, int most) {
    long count = (items.size() + most - 1L) / most;
    List<List<T>> chunks = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      chunks.add(
          List.copyOf(
              items.subList(
                  (int) (i * items.size() / count), (int) ((i + 1) * items.size() / count))));
    }
    return chunks;
  }
}
