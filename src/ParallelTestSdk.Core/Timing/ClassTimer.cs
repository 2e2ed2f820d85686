using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Timing;

/// <summary>A class's time in one host, from before its fixture's set-up to after its teardown.</summary>
internal sealed class ClassSpan(string name, List<TestSpan> tests)
{
    public string Name { get; } = name;

    public List<TestSpan> Tests { get; } = tests;

    public double FirstStart { get; } = tests.Min(span => span.Start);

    public double LastEnd { get; } = tests.Max(span => span.End ?? span.Start);

    public double From { get; set; }

    public double To { get; set; }

    public double CpuSeconds { get; set; }

    public double Fixture => FirstStart - From + (To - LastEnd);
}

/// <summary>
/// Finds each class's wall and CPU time in a host's journal. No adapter reports fixtures, so their time is
/// inferred: it is the gap that the class's thread left before its first test or after its last.
/// </summary>
/// <param name="threads">How many classes the framework is set to run at once; more are taken from what overlaps.</param>
internal sealed class ClassTimer(SuiteFacts facts, int threads)
{
    /// <summary>Seconds from a host's request to its first test, if no class fixture may hide in them.</summary>
    public double? Startup(HostJournal journal) =>
        journal is { Opened: { } opened, Tests: [var first, ..] } && !facts.Of(first.Test.Class).HasSetup
            ? first.Start - opened
            : null;

    /// <param name="usualStartup">What <see cref="Startup"/> gave for other hosts.</param>
    public List<ClassSpan> Time(HostJournal journal, double? usualStartup)
    {
        var classes = journal
            .Tests.GroupBy(span => span.Test.Class)
            .Select(group => new ClassSpan(group.Key, [.. group]))
            .OrderBy(span => span.FirstStart)
            .ToList();
        if (classes.Count == 0)
        {
            return classes;
        }

        // With nothing to compare, start-up is taken for the part of the wait that used the CPU, up to a second.
        var (opened, first) = (journal.Opened ?? classes[0].FirstStart, classes[0].FirstStart);
        var ready = Math.Min(
            first,
            opened + (Startup(journal) ?? usualStartup ?? Math.Min(1, journal.CpuAt(first) - journal.CpuAt(opened)))
        );
        var lanes = new List<ClassSpan?>(new ClassSpan?[Math.Min(threads, classes.Count)]);
        foreach (var span in classes)
        {
            Place(span, lanes, ready);
        }

        var last = lanes.OfType<ClassSpan>().Where(span => facts.Of(span.Name).HasTeardown).MaxBy(span => span.LastEnd);
        if (last is not null && journal.Closed is { } closed)
        {
            last.To += Math.Max(0, closed - classes.Max(span => span.LastEnd));
        }

        ShareCpu(classes, journal);
        return classes;
    }

    private void Place(ClassSpan span, List<ClassSpan?> lanes, double ready)
    {
        (span.From, span.To) = (span.FirstStart, span.LastEnd);
        var free = Enumerable
            .Range(0, lanes.Count)
            .Where(lane => (lanes[lane]?.LastEnd ?? ready) <= span.FirstStart)
            .OrderBy(lane => lanes[lane]?.LastEnd ?? ready)
            .ToList();
        if (free.Count == 0)
        {
            lanes.Add(span);
            return;
        }

        // A class follows the last one of its collection. Else one with a fixture is what kept a thread silent for
        // longest, and one without starts as soon as a thread is free.
        var own = facts.Of(span.Name);
        var sameCollection = own.Collection is null
            ? -1
            : free.FindLastIndex(lane => lanes[lane] is { } other && facts.Of(other.Name).Collection == own.Collection);
        var chosen =
            sameCollection >= 0 ? free[sameCollection]
            : own.HasSetup ? free[0]
            : free[^1];
        if (lanes[chosen] is { } before && !own.HasSetup && facts.Of(before.Name).HasTeardown)
        {
            before.To = span.FirstStart;
        }
        else
        {
            span.From = lanes[chosen]?.LastEnd ?? (own.HasSetup ? ready : span.FirstStart);
        }

        lanes[chosen] = span;
    }

    /// <summary>The host's CPU time between two boundaries goes in equal parts to the classes under way.</summary>
    private static void ShareCpu(List<ClassSpan> classes, HostJournal journal)
    {
        var edges = classes
            .Select(span => (At: span.From, Opens: true, span))
            .Concat(classes.Select(span => (At: span.To, Opens: false, span)));
        var (open, cpu, share) = (0, 0.0, 0.0);
        foreach (var (at, opens, span) in edges.OrderBy(edge => edge.At))
        {
            var used = journal.CpuAt(at);
            share += open > 0 ? Math.Max(0, used - cpu) / open : 0;
            cpu = used;
            open += opens ? 1 : -1;
            span.CpuSeconds += opens ? -share : share;
        }
    }
}
