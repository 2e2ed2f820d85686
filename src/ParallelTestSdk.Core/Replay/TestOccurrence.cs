using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Replay;

/// <summary>A class in one of its hosts.</summary>
internal sealed record ClassOccurrence(TimedHost Host, TimedClass Class)
{
    public string Name => Class.Name;
}

/// <summary>
/// One run of one test, and the classes that ran around it. Those can have affected it from the start of its class to
/// its own end.
/// </summary>
internal sealed record TestOccurrence(Timeline Run, TimedHost Host, TimedClass Class, TimedTest Test)
{
    public bool Failed => Test.Outcome == Outcome.Failed;

    /// <summary>Ordered by worker, so that neighbours in the list ran one after another in one host.</summary>
    public IEnumerable<ClassOccurrence> OtherClasses =>
        from host in Run.Hosts.OrderBy(host => host.Worker)
        from other in host.Classes
        where other != Class
        select new ClassOccurrence(host, other);

    /// <summary>The classes of its host that started before its class, or on another thread before it ended.</summary>
    public IEnumerable<ClassOccurrence> EarlierInHost =>
        Host
            .Classes.TakeWhile(other => other != Class)
            .Concat(OnOtherThreads.Select(other => other.Class))
            .Distinct()
            .Select(other => new ClassOccurrence(Host, other));

    /// <summary>The classes of its host that overlapped it.</summary>
    public IEnumerable<ClassOccurrence> OnOtherThreads =>
        Host
            .Classes.Where(other => other != Class && !Host.Serial && Overlaps(other))
            .Select(other => new ClassOccurrence(Host, other));

    /// <summary>The classes of other workers that overlapped it.</summary>
    public IEnumerable<ClassOccurrence> InOtherWorkers =>
        OtherClasses.Where(other => other.Host.Worker != Host.Worker && Overlaps(other.Class));

    public IEnumerable<ClassOccurrence> Overlapping => OnOtherThreads.Concat(InOtherWorkers);

    /// <summary>The classes of other hosts that started before it ended.</summary>
    public IEnumerable<ClassOccurrence> InEarlierHosts =>
        OtherClasses.Where(other => other.Host != Host && other.Class.From < Test.End);

    /// <summary>How much of the shorter of the two ran beside the longer, from 0 to 1.</summary>
    public double OverlapFraction(TimedClass other)
    {
        var shorter = Math.Min(other.Seconds, Test.End - Class.From);
        var overlap = Math.Min(other.To, Test.End) - Math.Max(other.From, Class.From);
        return shorter > 0 ? Math.Max(0, overlap) / shorter : 1;
    }

    private bool Overlaps(TimedClass other) => other.From < Test.End && other.To > Class.From;
}
