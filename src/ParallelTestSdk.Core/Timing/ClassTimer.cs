using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Timing;

/// <summary>
/// Finds each class's wall and CPU time in a host's journal. No adapter reports fixtures, so their time is
/// inferred: it is the gap that the class's thread left before its first test or after its last.
/// </summary>
/// <param name="threads">
/// How many classes the framework is set to run at once. More threads are assumed if more classes overlap.
/// </param>
internal sealed class ClassTimer(SuiteFacts facts, int threads)
{
    private const double MaxGuessedStartupSeconds = 1;

    /// <summary>A shorter gap between two tests of a class is the framework's overhead.</summary>
    private const double MinPauseSeconds = 0.05;

    /// <summary>The seconds from a host's request to its first test, or null if they may include a fixture.</summary>
    public double? Startup(HostJournal journal)
    {
        if (journal is not { Opened: { } opened, Tests: [var first, ..] } || facts.Of(first.Test.Class).HasSetup)
        {
            return null;
        }

        return first.Start - opened;
    }

    /// <param name="usualStartup">What <see cref="Startup"/> gave for other hosts.</param>
    public List<ClassSpan> Time(HostJournal journal, double? usualStartup)
    {
        var classes = FindSpans(journal);
        if (classes.Count == 0)
        {
            return classes;
        }

        var readyAt = ReadyAt(journal, classes[0].FirstStart, usualStartup);

        // The latest class of each thread, or null for a thread that has run none yet.
        var lastOnThread = new List<ClassSpan?>(new ClassSpan?[Math.Min(threads, classes.Count)]);
        foreach (var span in classes)
        {
            PlaceOnThread(span, lastOnThread, readyAt);
        }

        AddFinalTeardown(classes, lastOnThread, journal);
        ShareCpuTime(classes, journal);
        return classes;
    }

    /// <summary>
    /// Cuts each class where its tests paused while others ran, since that time is not its own. MSTest, NUnit and TUnit
    /// put off the tests that must run alone until the rest are done.
    /// </summary>
    private static Dictionary<string, List<List<TestSpan>>> CutAtPauses(HostJournal journal)
    {
        var stretchesByClass = new Dictionary<string, List<List<TestSpan>>>();
        var lastEndByClass = new Dictionary<string, double>();
        var lastEndOfAll = double.MinValue;
        foreach (var test in journal.Tests.OrderBy(test => test.Start))
        {
            var name = test.Test.Class;
            if (!lastEndByClass.TryGetValue(name, out var lastEnd))
            {
                stretchesByClass[name] =
                [
                    [],
                ];
                lastEnd = test.Start;
            }
            else if (test.Start - lastEnd > MinPauseSeconds && lastEndOfAll > lastEnd)
            {
                stretchesByClass[name].Add([]);
            }

            stretchesByClass[name][^1].Add(test);
            lastEndByClass[name] = Math.Max(lastEnd, test.End ?? test.Start);
            lastEndOfAll = Math.Max(lastEndOfAll, lastEndByClass[name]);
        }

        return stretchesByClass;
    }

    /// <returns>The spans in the order of their first tests.</returns>
    private List<ClassSpan> FindSpans(HostJournal journal)
    {
        var spans = new List<ClassSpan>();
        foreach (var (name, stretches) in CutAtPauses(journal))
        {
            var declared = facts.Of(name);
            foreach (var tests in stretches)
            {
                var span = new ClassSpan(name, tests)
                {
                    HasSetup = declared.HasSetup && tests == stretches[0],
                    HasTeardown = declared.HasTeardown && tests == stretches[^1],
                };
                spans.Add(span);
            }
        }

        return [.. spans.OrderBy(span => span.FirstStart)];
    }

    /// <summary>When the host had started up and could begin its first class.</summary>
    private double ReadyAt(HostJournal journal, double firstTestStart, double? usualStartup)
    {
        var opened = journal.Opened ?? firstTestStart;

        // With nothing to compare, the part of the wait that used the CPU is assumed to be start-up.
        var cpuSeconds = journal.CpuAt(firstTestStart) - journal.CpuAt(opened);
        var startup = Startup(journal) ?? usualStartup ?? Math.Min(MaxGuessedStartupSeconds, cpuSeconds);
        return Math.Min(firstTestStart, opened + startup);
    }

    /// <summary>Guesses which thread ran a class, and gives the gap before it to the fixture that caused it.</summary>
    private void PlaceOnThread(ClassSpan span, List<ClassSpan?> lastOnThread, double readyAt)
    {
        span.From = span.FirstStart;
        span.To = span.LastEnd;

        double IdleSince(int thread) => lastOnThread[thread]?.LastEnd ?? readyAt;
        var idleThreads = Enumerable
            .Range(0, lastOnThread.Count)
            .Where(thread => IdleSince(thread) <= span.FirstStart)
            .OrderBy(IdleSince)
            .ToList();
        if (idleThreads.Count == 0)
        {
            lastOnThread.Add(span);
            return;
        }

        var chosen = ChooseThread(span, idleThreads, lastOnThread);
        var previous = lastOnThread[chosen];
        lastOnThread[chosen] = span;
        if (previous is null)
        {
            span.From = span.HasSetup ? readyAt : span.FirstStart;
        }
        else if (!span.HasSetup && previous.HasTeardown)
        {
            previous.To = span.FirstStart;
        }
        else
        {
            span.From = previous.LastEnd;
        }
    }

    /// <param name="idleThreads">The one that has been idle longest comes first.</param>
    private int ChooseThread(ClassSpan span, List<int> idleThreads, List<ClassSpan?> lastOnThread)
    {
        if (facts.Of(span.Name).Collection is { } collection)
        {
            // The classes of a collection follow each other on one thread.
            var index = idleThreads.FindLastIndex(thread =>
                lastOnThread[thread] is { } other && facts.Of(other.Name).Collection == collection
            );
            if (index >= 0)
            {
                return idleThreads[index];
            }
        }

        // A set-up explains the longest silence. A class without one starts as soon as a thread becomes idle.
        return span.HasSetup ? idleThreads[0] : idleThreads[^1];
    }

    /// <summary>The time from the last test to the host's closing goes to the last class with a teardown.</summary>
    private static void AddFinalTeardown(List<ClassSpan> classes, List<ClassSpan?> lastOnThread, HostJournal journal)
    {
        var last = lastOnThread.OfType<ClassSpan>().Where(span => span.HasTeardown).MaxBy(span => span.LastEnd);
        if (last is not null && journal.Closed is { } closed)
        {
            last.To += Math.Max(0, closed - classes.Max(span => span.LastEnd));
        }
    }

    /// <summary>The host's CPU time is shared equally among the classes that were running at each moment.</summary>
    private static void ShareCpuTime(List<ClassSpan> classes, HostJournal journal)
    {
        var starts = classes.Select(span => (At: span.From, IsStart: true, Span: span));
        var ends = classes.Select(span => (At: span.To, IsStart: false, Span: span));
        var running = 0;
        double previousCpu = 0;

        // What a class would have got so far, had it run all along. Each gets the rise from its start to its end.
        double cpuPerClass = 0;
        foreach (var (at, isStart, span) in starts.Concat(ends).OrderBy(edge => edge.At))
        {
            var cpu = journal.CpuAt(at);
            if (running > 0)
            {
                cpuPerClass += Math.Max(0, cpu - previousCpu) / running;
            }

            previousCpu = cpu;
            if (isStart)
            {
                running++;
                span.CpuSeconds -= cpuPerClass;
            }
            else
            {
                running--;
                span.CpuSeconds += cpuPerClass;
            }
        }
    }
}
