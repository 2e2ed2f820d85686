using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Reads a saved run as it went before retries, handlers and the quarantine list had their say.</summary>
internal static class SavedTimeline
{
    public static Timeline Of(SavedRun run)
    {
        var results = run
            .Results.Where(result => !result.NotRun)
            .Select(result =>
                result.Earlier.Count > 0
                    ? result.Earlier[0]
                    : result with
                    {
                        Outcome = result.ChangedFrom ?? result.Outcome,
                    }
            )
            .ToLookup(result => result.Batch);
        var (hosts, orphans) = (new List<TimedHost>(), new HashSet<string>());
        foreach (var batch in run.Batches.Where(batch => batch.Attempt == 1))
        {
            var worker = Math.Clamp(batch.Worker - run.Identity.WorkerOffset, 1, WorkerCount.Max);
            var end = batch.To ?? run.Seconds;
            var takesOver = batch.Tests.Count > 0 && batch.Tests.All(test => orphans.Contains(test.Key));
            var given = batch.Tests.Count > 0 ? batch.Tests : results[batch.Id].Select(result => result.Test);
            hosts.Add(
                new(worker, batch.From, end, batch.Serial, Classes(batch, end, results[batch.Id]))
                {
                    Given = takesOver ? [] : [.. given.Select(test => test.Method).Distinct()],
                }
            );
            orphans.ExceptWith(batch.Tests.Select(test => test.Key));
            orphans.UnionWith(
                batch
                    .Tests.Where(_ => !batch.Complete)
                    .Select(test => test.Key)
                    .Except(results[batch.Id].Select(result => result.Test.Key))
            );
        }

        return new(
            hosts.Select(host => host.Worker).Append(Math.Clamp(run.Plan?.Workers ?? 1, 1, WorkerCount.Max)).Max(),
            hosts
        );
    }

    private static List<TimedClass> Classes(SavedBatch batch, double end, IEnumerable<SavedResult> results)
    {
        var spans = batch
            .Classes.DistinctBy(span => span.Name)
            .Select((span, index) => (Index: index, Item: span))
            .ToDictionary(entry => entry.Item.Name);
        return
        [
            .. results
                .GroupBy(result => result.Test.Class)
                .OrderBy(tests => spans.TryGetValue(tests.Key, out var span) ? span.Index : int.MaxValue)
                .Select(tests =>
                {
                    // The journal lacks a class whose fixture killed the host, or whose tests were all skipped.
                    var last = Math.Min(end, tests.Max(result => result.At));
                    var (from, to) = spans.TryGetValue(tests.Key, out var span)
                        ? (span.Item.From, Math.Max(span.Item.From, span.Item.To))
                        : (last, last);
                    return new TimedClass(tests.Key, from, to, [.. tests.Select(result => Test(result, from, to))]);
                }),
        ];
    }

    /// <summary>A result reaches the coordinator after its test has ended, and the class's end bounds how long after.</summary>
    private static TimedTest Test(SavedResult result, double from, double to)
    {
        var end = Math.Clamp(result.At, from, to);
        return new(
            result.Test.FullName,
            result.Test.Method,
            Math.Max(from, end - result.Seconds),
            end,
            result.Outcome,
            result.Message
        );
    }
}
