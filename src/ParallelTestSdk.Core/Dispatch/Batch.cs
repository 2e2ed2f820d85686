using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What one host runs.</summary>
/// <param name="Worker">The worker's place, from 1.</param>
/// <param name="Tests">Empty for the user's request as it stands, with nothing known of its tests.</param>
/// <param name="Seconds">How long the tests are expected to take, or 0 if that is not known.</param>
internal sealed record Batch(int Id, int Worker, IReadOnlyList<TestEntry> Tests, double Seconds)
{
    public int Attempt { get; init; } = 1;

    /// <summary>The host must run one test at a time.</summary>
    public bool Serial { get; init; }

    /// <summary>It follows a crash: the host must also journal each test before it runs it.</summary>
    public bool Careful { get; init; }

    /// <summary>The worker is likely to get another batch, so a host is worth booting ahead.</summary>
    public bool MoreToCome { get; init; }

    /// <summary>A failure may yet be excused, so nothing but its result may fail the run.</summary>
    public bool MayExcuse { get; init; }

    public bool IsWholeRequest => Tests.Count == 0;
}

/// <summary>How a host ended.</summary>
/// <param name="Death">Null when the host completed its request; else its exit code and last error output, in words.</param>
internal sealed record BatchEnd(string? Death, HostJournal Journal)
{
    /// <summary>The journal is never behind the tests. Frameworks that report from a thread of their own may be.</summary>
    public bool JournalIsExact { get; init; }

    /// <summary>The tests for which the host was ended, having run out of time.</summary>
    public IReadOnlyList<TestEntry> TimedOut { get; init; } = [];

    /// <summary>A host completed, but said that the process in which it ran the tests had not.</summary>
    public string? InnerDeath { get; init; }

    /// <summary>Errors outside any test that the host gave the platform, each of which fails the run.</summary>
    public IReadOnlyList<string> Errors { get; init; } = [];

    /// <summary>The host completed but did not exit, and was ended.</summary>
    public bool Lingered { get; init; }
}
