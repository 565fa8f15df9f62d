package io.skep.format;

import java.io.Serializable;
import java.util.List;

/**
 * Names a list of neighbouring partitions, and says enough about them for a query to skip it.
 *
 * @param first the least partition id in it
 * @param bounds of each level's partition values
 */
public record Page(Ordered first, BlobRef partitions, List<Bounds> bounds, Counts counts)
    implements Serializable {}
