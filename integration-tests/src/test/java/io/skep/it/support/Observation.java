package io.skep.it.support;

import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * The calls that any thread makes to a file system or a metastore until this is closed, and the
 * means to fail them or to run something in between.
 */
public final class Observation implements AutoCloseable {

  /** One call. The target is a path, or the arguments of a metastore call. */
  public record Call(String operation, String target) {
    public boolean is(String operation, String targetPart) {
      return this.operation.equals(operation) && target.contains(targetPart);
    }

    @Override
    public String toString() {
      return operation + " " + target;
    }
  }

  /** Whether a call has taken effect. A failure {@code AFTER} is a lost reply. */
  public enum Moment {
    BEFORE,
    AFTER
  }

  /** The text of every injected failure starts with this. */
  public static final String INJECTED = "Injected failure";

  private record Hook(Moment moment, Predicate<Call> fails) {}

  private final Observed source;
  private final Queue<Call> calls = new ConcurrentLinkedQueue<>();
  private final Queue<Call> failed = new ConcurrentLinkedQueue<>();
  private final List<Hook> hooks = new CopyOnWriteArrayList<>();
  private final Map<String, Long> read = new ConcurrentHashMap<>();
  private final Map<String, Long> written = new ConcurrentHashMap<>();

  private Observation(Observed source) {
    this.source = source;
  }

  /** The calls so far, in the order in which they began. */
  public List<Call> calls() {
    return List.copyOf(calls);
  }

  public List<Call> calls(String operation, String targetPart) {
    return calls.stream().filter(call -> call.is(operation, targetPart)).toList();
  }

  /** The calls that were made to fail. */
  public List<Call> failedCalls() {
    return List.copyOf(failed);
  }

  public long bytesRead(String pathPart) {
    return sum(read, pathPart);
  }

  public long bytesWritten(String pathPart) {
    return sum(written, pathPart);
  }

  private static long sum(Map<String, Long> bytes, String pathPart) {
    return bytes.entrySet().stream()
        .filter(entry -> entry.getKey().contains(pathPart))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  /** Fails every matching call. */
  public Observation fail(Moment moment, Predicate<Call> which) {
    hooks.add(new Hook(moment, which));
    return this;
  }

  /** Fails the n-th matching call, counting from 1. */
  public Observation failNth(int n, Moment moment, Predicate<Call> which) {
    AtomicInteger seen = new AtomicInteger();
    return fail(moment, call -> which.test(call) && seen.incrementAndGet() == n);
  }

  /** Runs the action once, on the thread that makes the first matching call. */
  public Observation once(Moment moment, Predicate<Call> which, Runnable action) {
    AtomicBoolean done = new AtomicBoolean();
    return fail(
        moment,
        call -> {
          if (which.test(call) && !done.getAndSet(true)) {
            action.run();
          }
          return false;
        });
  }

  @Override
  public void close() {
    source.open.remove(this);
  }

  private boolean fails(Moment moment, Call call) {
    for (Hook hook : hooks) {
      if (hook.moment() == moment && hook.fails().test(call)) {
        failed.add(call);
        return true;
      }
    }
    return false;
  }

  /** The side that reports calls to its open observations. */
  static final class Observed {
    interface Effect<T, E extends Exception> {
      T run() throws E;
    }

    private final List<Observation> open = new CopyOnWriteArrayList<>();
    private final ThreadLocal<Boolean> inCall = ThreadLocal.withInitial(() -> false);

    Observation observe() {
      Observation observation = new Observation(this);
      open.add(observation);
      return observation;
    }

    /** False within a call, since what a call does on the way is not a call of its own. */
    boolean isWatched() {
      return !open.isEmpty() && !inCall.get();
    }

    <T, E extends Exception> T call(Call call, Function<String, E> failure, Effect<T, E> effect)
        throws E {
      if (!isWatched()) {
        return effect.run();
      }
      open.forEach(observation -> observation.calls.add(call));
      reach(Moment.BEFORE, call, failure);
      inCall.set(true);
      try {
        return effect.run();
      } finally {
        inCall.set(false);
        // The reply that is lost may be an error, such as "not found".
        reach(Moment.AFTER, call, failure);
      }
    }

    private <E extends Exception> void reach(Moment moment, Call call, Function<String, E> failure)
        throws E {
      for (Observation observation : open) {
        if (observation.fails(moment, call)) {
          throw failure.apply(INJECTED + " " + moment + " " + call.operation());
        }
      }
    }

    void countRead(String path, long bytes) {
      open.forEach(observation -> observation.read.merge(path, bytes, Long::sum));
    }

    void countWritten(String path, long bytes) {
      open.forEach(observation -> observation.written.merge(path, bytes, Long::sum));
    }
  }
}
