using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Reads a saved run as it went before retries, handlers or the quarantine list changed any outcome.</summary>
internal static class SavedTimeline
{
    public static Timeline Of(SavedRun run)
    {
        var resultsByBatch = run
            .Results.Where(result => result is { NotRun: false, Unchanged: false })
            .Select(FirstAttempt)
            .ToLookup(result => result.Batch);
        var hosts = new List<TimedHost>();

        // The keys of the tests that a host died without running, until another host takes them over.
        var orphans = new HashSet<string>();
        foreach (var batch in run.Batches.Where(batch => batch.Attempt == 1))
        {
            var results = resultsByBatch[batch.Id].ToList();
            var keys = batch.Tests.Select(test => test.Key).ToList();
            var onlyTakesOver = keys.Count > 0 && keys.TrueForAll(orphans.Contains);
            hosts.Add(HostOf(run, batch, results, onlyTakesOver));

            orphans.ExceptWith(keys);
            if (!batch.Complete)
            {
                orphans.UnionWith(keys.Except(results.Select(result => result.Test.Key)));
            }
        }

        var plannedWorkers = Math.Clamp(run.Plan?.Workers ?? 1, 1, WorkerCount.Max);
        return new Timeline(hosts.Select(host => host.Worker).Append(plannedWorkers).Max(), hosts);
    }

    private static SavedResult FirstAttempt(SavedResult result)
    {
        if (result.Earlier.Count > 0)
        {
            return result.Earlier[0];
        }

        var originalOutcome = result.ChangedFrom ?? result.Outcome;
        return result with { Outcome = originalOutcome };
    }

    private static TimedHost HostOf(SavedRun run, SavedBatch batch, List<SavedResult> results, bool onlyTakesOver)
    {
        var worker = Math.Clamp(batch.Worker - run.Identity.WorkerOffset, 1, WorkerCount.Max);
        var end = batch.To ?? run.Seconds;
        var tests = batch.Tests.Count > 0 ? batch.Tests : results.Select(result => result.Test);
        return new TimedHost(worker, batch.From, end, batch.Serial, ClassesOf(batch, end, results))
        {
            AssignedMethods = onlyTakesOver ? [] : [.. tests.Select(test => test.Method).Distinct()],
        };
    }

    /// <summary>The classes that have results, in the order of the host's journal.</summary>
    private static List<TimedClass> ClassesOf(SavedBatch batch, double hostEnd, List<SavedResult> results)
    {
        var resultsByClass = results.ToLookup(result => result.Test.Class);
        var classes = new List<TimedClass>();
        foreach (var spans in batch.Classes.GroupBy(span => span.Name))
        {
            if (resultsByClass.Contains(spans.Key))
            {
                var from = spans.First().From;
                classes.Add(ClassOf(spans.Key, from, Math.Max(from, spans.Last().To), resultsByClass[spans.Key]));
            }
        }

        // The journal lacks a class whose fixture killed the host, or whose tests were all skipped.
        var inJournal = batch.Classes.Select(span => span.Name).ToHashSet();
        foreach (var classResults in resultsByClass.Where(classResults => !inJournal.Contains(classResults.Key)))
        {
            var lastResultAt = Math.Min(hostEnd, classResults.Max(result => result.At));
            classes.Add(ClassOf(classResults.Key, from: lastResultAt, to: lastResultAt, classResults));
        }

        return classes;
    }

    private static TimedClass ClassOf(string name, double from, double to, IEnumerable<SavedResult> results) =>
        new(name, from, to, [.. results.Select(result => TestOf(result, from, to))]);

    private static TimedTest TestOf(SavedResult result, double classFrom, double classTo)
    {
        // A result reaches the coordinator some time after its test has ended, perhaps after its class has.
        var end = Math.Clamp(result.At, classFrom, classTo);
        var start = Math.Max(classFrom, end - result.Seconds);
        return new TimedTest(result.Test.FullName, result.Test.Method, start, end, result.Outcome, result.Message);
    }
}
