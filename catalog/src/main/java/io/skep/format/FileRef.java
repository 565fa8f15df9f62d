package io.skep.format;

import java.io.Serializable;

/** Enough to find a data file in any version: its partition and its id. */
public record FileRef(Ordered partition, long id) implements Serializable {}
