namespace ParallelTestSdk.Core;

/// <summary>Follows a run's events and works out the times of the classes that it finished.</summary>
/// <param name="filtered">The user selected only some tests, so classes may be partial or absent.</param>
internal sealed class Measurements(SuiteFacts facts, int threads, bool filtered, Profile previous)
{
    private readonly ClassTimer timer = new(facts, threads);
    private readonly Dictionary<string, double> reportedSeconds = [];
    private readonly List<BatchFinished> batches = [];
    private Inventory? inventory;
    private bool cancelled;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case RunPlanned { DryRun: false } planned:
                inventory = planned.Plan.Inventory;
                break;
            case TestFinished { Result: var result }:
                reportedSeconds[result.Test.Key] = reportedSeconds.GetValueOrDefault(result.Test.Key) + result.Seconds;
                break;
            case BatchFinished finished:
                batches.Add(finished);
                break;
            case RunFinished finished:
                cancelled = finished.Cancelled;
                break;
        }
    }

    public Profile Result()
    {
        var startups = batches.Select(batch => timer.Startup(batch.End.Journal)).OfType<double>().ToArray();
        var profile = new Profile { Startup = startups.Length > 0 ? Estimates.Median(startups) : previous.Startup };
        var expected = inventory?.Classes.ToDictionary(testClass => testClass.Name);
        foreach (var pieces in batches.SelectMany(batch => Pieces(batch, profile.Startup)).GroupBy(piece => piece.Name))
        {
            var tests = pieces.SelectMany(piece => piece.Tests).ToList();
            if (pieces.Key.Length > 0 && (expected is null || tests.Count >= expected[pieces.Key].Tests.Count))
            {
                profile.Classes[pieces.Key] = Join([.. pieces], tests);
            }
        }

        if (inventory is not null && !filtered && !cancelled)
        {
            profile.Existing.UnionWith(expected!.Keys);
        }

        return profile;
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
        foreach (var same in journal.Tests.Where(span => span.End is not null).GroupBy(span => span.Test.Key).Where(same => same.Count() == 1))
        {
            var span = same.First();
            span.End = Math.Max(span.End!.Value, span.Start + reportedSeconds.GetValueOrDefault(same.Key) - 0.05);
        }

        var spans = timer.Time(journal, startup).ToDictionary(span => span.Name);
        var ended = journal.Tests.Where(span => span.End is not null).Select(span => span.Test.Key).ToHashSet();
        var tests = finished.Batch.IsWholeRequest ? journal.Tests.Select(span => span.Test) : finished.Batch.Tests;
        return tests.GroupBy(test => test.Class)
            .Where(group => finished.Complete || group.All(test => ended.Contains(test.Key)))
            .Select(group => new Piece(group.Key, [.. group], spans.GetValueOrDefault(group.Key), journal));
    }

    /// <summary>A class that ran in several hosts paid for its fixture in each, but is logged as if it had run in one.</summary>
    private ClassTime Join(List<Piece> pieces, List<TestEntry> tests)
    {
        var fixture = pieces.Max(piece => piece.Span?.Fixture ?? 0);
        return new(
            fixture + pieces.Sum(piece => piece.Span?.LastEnd - piece.Span?.FirstStart ?? 0),
            fixture,
            Math.Max(0, pieces.Sum(piece => piece.Span?.CpuSeconds ?? 0)),
            pieces.Max(piece => piece.Span is { } span ? piece.Journal.PeakBetween(span.From, span.To) : 0),
            tests.Count,
            !filtered || tests.DistinctBy(test => test.Method).Count() >= facts.Of(pieces[0].Name).TestMethods);
    }

    private sealed record Piece(string Name, List<TestEntry> Tests, ClassSpan? Span, HostJournal Journal);
}
