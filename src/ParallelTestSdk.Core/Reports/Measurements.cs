using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Reports;

/// <summary>Follows a run's events and works out the times of the classes that it finished.</summary>
/// <param name="filtered">The user selected only some tests, so classes may be partial or absent.</param>
internal sealed class Measurements(SuiteFacts facts, int threads, bool filtered, Profile previous)
{
    /// <summary>Method times are kept for classes that take longer, since no quicker one is worth splitting.</summary>
    private const double SlowClass = 0.5;

    private readonly ClassTimer timer = new(facts, threads);
    private readonly Dictionary<string, double> reportedSeconds = [];
    private readonly Dictionary<string, bool> methodFailed = [];
    private readonly List<TestEntry> unplanned = [];
    private readonly List<BatchFinished> batches = [];
    private Inventory? inventory;
    private bool cutShort;

    public ClassTimer Timer => timer;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case RunPlanned { DryRun: false } planned:
                inventory = planned.Plan.Inventory;
                break;
            case TestFinished { NotRun: false, Result: var result } test:
                methodFailed[result.Test.Method] =
                    methodFailed.GetValueOrDefault(result.Test.Method) || result.Outcome == Outcome.Failed;
                reportedSeconds[result.Test.Key] =
                    reportedSeconds.GetValueOrDefault(result.Test.Key)
                    + (test.Earlier.Count > 0 ? test.Earlier[0].Result : result).Seconds;
                if (inventory is null)
                {
                    unplanned.Add(result.Test);
                }

                break;
            case BatchFinished finished:
                batches.Add(finished);
                break;
            case RunStopped:
                cutShort = true;
                break;
        }
    }

    /// <param name="filter">The text of the user's filter.</param>
    public Profile Result(string filter, int cpus)
    {
        var firstAttempts = batches.FindAll(batch => batch.Batch.Attempt == 1);
        var startups = firstAttempts.Select(batch => timer.Startup(batch.End.Journal)).OfType<double>().ToArray();
        var profile = new Profile
        {
            Startup = startups.Length > 0 ? Estimates.Median(startups) : previous.Startup,
            Crashed = batches.Exists(batch => !batch.Complete && !cutShort),
            Filter = cutShort ? null : Profile.Digest(filter),
        };
        var expected = (inventory ?? new("", unplanned)).Classes.ToDictionary(testClass => testClass.Name);
        var pieces = firstAttempts.SelectMany(batch => Pieces(batch, profile.Startup)).ToList();
        foreach (
            var same in pieces
                .GroupBy(piece => piece.Name)
                .Where(same =>
                    same.Key.Length > 0 && same.Sum(piece => piece.Tests.Count) >= expected[same.Key].Tests.Count
                )
        )
        {
            Add(profile, [.. same]);
        }

        if (!filtered && !cutShort && (inventory is not null || !profile.Crashed))
        {
            profile.Existing.UnionWith(expected.Keys);
        }

        profile.Failed.UnionWith(
            previous.Failed.Where(method => profile.Existing.Count == 0 && !methodFailed.ContainsKey(method))
        );
        profile.Failed.UnionWith(methodFailed.Where(entry => entry.Value).Select(entry => entry.Key));
        AddLoad(profile, [.. pieces.Where(piece => piece.Span is not null)], cpus);
        return profile;
    }

    private static void AddLoad(Profile profile, List<Piece> pieces, int cpus)
    {
        static double Extent(IEnumerable<Piece> pieces) =>
            pieces.Max(piece => piece.Span!.To) - pieces.Min(piece => piece.Span!.From);
        if (pieces.Count > 0 && Extent(pieces) is > 0 and var extent)
        {
            var hosts = pieces.GroupBy(piece => piece.Journal).ToList();
            var used = pieces.Sum(piece => piece.Span!.CpuSeconds) / extent;
            profile.Overlap =
                pieces.Sum(piece => piece.Span!.To - piece.Span.From) / Math.Max(0.001, hosts.Sum(Extent));
            var reporting = pieces.Sum(piece => piece.Tests.Count) * Forecast.ResultCost / extent;
            (profile.Load, profile.SoloCpus) = (
                Math.Max(0, (used + reporting) / cpus),
                hosts.Count == 1 && extent > 1 ? Math.Max(0, used) : null
            );
        }
    }

    /// <summary>The classes whose share of a batch ran to its end. One whose tests were all skipped has no span.</summary>
    private IEnumerable<Piece> Pieces(BatchFinished finished, double? startup)
    {
        var journal = finished.End.Journal;
        if (journal.Opened is null || (finished.Batch.IsWholeRequest && !finished.Complete))
        {
            return [];
        }

        // VSTest ends a test at its first result, though rows that discovery could not list go on after it.
        foreach (
            var same in journal
                .Tests.Where(span => span.End is not null)
                .GroupBy(span => span.Test.Key)
                .Where(same => same.Count() == 1)
        )
        {
            var span = same.First();
            span.End = Math.Max(span.End!.Value, span.Start + reportedSeconds.GetValueOrDefault(same.Key) - 0.05);
        }

        var spans = timer.Time(journal, startup).ToDictionary(span => span.Name);
        var ended = finished.Complete
            ? []
            : journal.Tests.Where(span => span.End is not null).Select(span => span.Test.Key).ToHashSet();
        return (finished.Batch.IsWholeRequest ? unplanned.DistinctBy(test => test.Key) : finished.Batch.Tests)
            .GroupBy(test => test.Class)
            .Where(group => finished.Complete || group.All(test => ended.Contains(test.Key)))
            .Select(group => new Piece(group.Key, [.. group], spans.GetValueOrDefault(group.Key), journal));
    }

    /// <summary>A class that ran in several hosts paid for its fixture in each, but is logged as if it had run in one.</summary>
    private void Add(Profile profile, List<Piece> pieces)
    {
        var (name, tests) = (pieces[0].Name, pieces.SelectMany(piece => piece.Tests).ToList());
        var fixture = pieces.Max(piece => piece.Span?.Fixture ?? 0);
        var time = profile.Classes[name] = new(
            fixture + pieces.Sum(piece => piece.Span?.LastEnd - piece.Span?.FirstStart ?? 0),
            fixture,
            Math.Max(0, pieces.Sum(piece => piece.Span?.CpuSeconds ?? 0)),
            pieces.Max(piece => piece.Span is { } span ? piece.Journal.PeakBetween(span.From, span.To) : 0),
            tests.Count,
            !filtered || tests.DistinctBy(test => test.Method).Count() >= facts.Of(name).TestMethods
        );
        foreach (var span in pieces.SelectMany(piece => time.Seconds > SlowClass ? piece.Span?.Tests ?? [] : []))
        {
            profile.Methods[span.Test.Method] =
                profile.Methods.GetValueOrDefault(span.Test.Method) + ((span.End ?? span.Start) - span.Start);
        }
    }

    private sealed record Piece(string Name, List<TestEntry> Tests, ClassSpan? Span, HostJournal Journal);
}
