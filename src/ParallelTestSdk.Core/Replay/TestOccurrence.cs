using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Replay;

/// <summary>A class in one of its hosts.</summary>
internal sealed record ClassOccurrence(TimedHost Host, TimedClass Class)
{
    public string Name => Class.Name;
}

/// <summary>One run of one test, and the company that it had. What started after the test had ended cannot have touched it.</summary>
internal sealed record TestOccurrence(Timeline Run, TimedHost Host, TimedClass Class, TimedTest Test)
{
    public bool Failed => Test.Outcome == Outcome.Failed;

    /// <summary>Every other class, worker by worker, so that a stretch of the list is a stretch of one host's time.</summary>
    public IEnumerable<ClassOccurrence> Others =>
        from host in Run.Hosts.OrderBy(host => host.Worker)
        from other in host.Classes
        where other != Class
        select new ClassOccurrence(host, other);

    public IEnumerable<ClassOccurrence> Before =>
        Host
            .Classes.TakeWhile(other => other != Class)
            .Concat(OnOtherThreads.Select(visit => visit.Class))
            .Distinct()
            .Select(other => new ClassOccurrence(Host, other));

    public IEnumerable<ClassOccurrence> OnOtherThreads =>
        Host
            .Classes.Where(other => other != Class && !Host.Serial && Overlaps(other))
            .Select(other => new ClassOccurrence(Host, other));

    public IEnumerable<ClassOccurrence> InOtherWorkers =>
        Others.Where(other => other.Host.Worker != Host.Worker && Overlaps(other.Class));

    public IEnumerable<ClassOccurrence> Beside => OnOtherThreads.Concat(InOtherWorkers);

    public IEnumerable<ClassOccurrence> InEarlierHosts =>
        Others.Where(other => other.Host != Host && other.Class.From < Test.End);

    /// <summary>How much of the shorter of the two ran beside the longer, from 0 to 1.</summary>
    public double ShareOfOverlap(TimedClass other) =>
        Math.Min(other.To - other.From, Test.End - Class.From) is > 0 and var shorter
            ? Math.Max(0, Math.Min(other.To, Test.End) - Math.Max(other.From, Class.From)) / shorter
            : 1;

    private bool Overlaps(TimedClass other) => other.From < Test.End && other.To > Class.From;
}
