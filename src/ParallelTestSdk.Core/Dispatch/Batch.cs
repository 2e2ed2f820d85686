using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What one host runs.</summary>
/// <param name="Worker">The worker's number, counted from 1 and without the user's offset.</param>
/// <param name="Tests">Empty for the user's unchanged request, whose tests are not known.</param>
/// <param name="Seconds">How long the tests are expected to take, or 0 if that is not known.</param>
internal sealed record Batch(int Id, int Worker, IReadOnlyList<TestEntry> Tests, double Seconds)
{
    public int Attempt { get; init; } = 1;

    /// <summary>The host must run one test at a time.</summary>
    public bool Serial { get; init; }

    /// <summary>The batch follows a crash, so the host must journal each test before it runs it.</summary>
    public bool Careful { get; init; }

    /// <summary>The worker is likely to get another batch, so a host is worth booting ahead.</summary>
    public bool MoreToCome { get; init; }

    /// <summary>The host may be asked to give back classes that it has not started.</summary>
    public bool MayRecall { get; init; }

    /// <summary>A retry or the quarantine may excuse a failure, so only its result may fail the run.</summary>
    public bool MayExcuse { get; init; }

    /// <summary>Run settings for this host alone, by path. They replace those of the user.</summary>
    public IReadOnlyList<(string Path, string Value)> Settings { get; init; } = [];

    /// <summary>If its host reports nothing, its tests run again with a wider selection.</summary>
    public bool MayWiden { get; init; }

    /// <summary>
    /// What the host is asked to run, where an exact selection has failed. Empty for the user's unchanged request.
    /// </summary>
    public IReadOnlyList<TestEntry>? Wider { get; init; }

    public bool IsWholeRequest => Tests.Count == 0;

    /// <summary>The batch with the tests that its host is asked to run.</summary>
    public Batch AsSelected() => Wider is null ? this : this with { Tests = Wider, Wider = null };
}

/// <summary>How a host ended.</summary>
/// <param name="Death">
/// Null if the host completed its request. Otherwise its exit code and last error output, in words.
/// </param>
internal sealed record BatchEnd(string? Death, HostJournal Journal)
{
    /// <summary>
    /// The journal shows every test that had started. With a framework that reports from a thread of its own, it may
    /// otherwise be some tests behind.
    /// </summary>
    public bool JournalIsExact { get; init; }

    /// <summary>The tests that ran out of time, for which the host was ended.</summary>
    public IReadOnlyList<TestEntry> TimedOut { get; init; } = [];

    /// <summary>The host completed, but reported that the child process that ran its tests had died.</summary>
    public string? InnerDeath { get; init; }

    /// <summary>Errors outside any test that the host reported to the platform. Each fails the run.</summary>
    public IReadOnlyList<string> Errors { get; init; } = [];

    /// <summary>
    /// The first error of a host that completed without any result. It fails nothing, since it may be about our
    /// selection, and otherwise comes again with a wider one.
    /// </summary>
    public string? Refusal { get; init; }

    /// <summary>The host completed but did not exit, and was ended.</summary>
    public bool Lingered { get; init; }
}
