package io.skep.launcher;

/** A reason not to start, worded for the user: shown as it is, with no stack trace. */
final class LaunchException extends RuntimeException {
  LaunchException(String message) {
    super(message);
  }
}
