using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>The lines of a saved run that name tests. Each test gets a number once, by which batches and results refer to it.</summary>
internal sealed class TestLines(EventLines lines, int workerOffset)
{
    public const int MaxText = 64 * 1024;

    private const long MaxTotal = 32 * 1024 * 1024;

    // Apart, so that chatty tests that pass cannot use up the room of those that fail.
    private readonly TextBudget ofFailures = new(MaxText, MaxTotal, whenSpent: 1000);
    private readonly TextBudget ofOthers = new(MaxText, MaxTotal, whenSpent: 200);
    private readonly Dictionary<string, Known> known = [];
    private readonly Dictionary<int, int> lastBatchOfWorker = [];

    public int Results { get; private set; }

    public void Declare(string className, IEnumerable<TestEntry> tests, double at, bool expected, double? logged = null)
    {
        lines.Begin(expected ? "expected" : "unplanned", at);
        lines.Text("class"u8, className);
        if (logged is { } seconds)
        {
            lines.Seconds("logged"u8, seconds);
        }

        lines.Json.WriteStartArray("tests"u8);
        foreach (var test in tests.Where(test => known.TryAdd(test.Key, new(known.Count))))
        {
            lines.Json.WriteStartObject();
            lines.Json.WriteNumber("test"u8, known.Count - 1);
            lines.Text("name"u8, test.Name);
            KeyAndMethod(test);
            lines.Json.WriteEndObject();
        }

        lines.Json.WriteEndArray();
        lines.End();
    }

    /// <summary>Notes where a batch's tests run, since a result may become final when its worker has gone on to another batch.</summary>
    public void Place(Batch batch, double at)
    {
        foreach (var same in batch.Tests.Where(test => !known.ContainsKey(test.Key)).GroupBy(test => test.Class))
        {
            Declare(same.Key, same, at, expected: false);
        }

        lastBatchOfWorker[batch.Worker] = batch.Id;
        foreach (var test in batch.Tests)
        {
            var entry = known[test.Key];
            entry.Placed = new(batch, entry.Placed);
        }
    }

    public void Numbers(IEnumerable<TestEntry> tests)
    {
        lines.Json.WriteStartArray("tests"u8);
        foreach (var test in tests)
        {
            if (known.TryGetValue(test.Key, out var entry))
            {
                lines.Json.WriteNumberValue(entry.Number);
            }
        }

        lines.Json.WriteEndArray();
    }

    /// <summary>The attempt's details follow with the final result.</summary>
    public void Retry(AttemptFailed attempt)
    {
        lines.Begin("retry", attempt.At);
        Attempt(attempt.Result, Name(attempt.Result.Test), attempt.Worker, attempt.Attempt);
        lines.End();
    }

    public void Result(TestFinished test, bool allOutput)
    {
        Results++;
        lines.Begin("test", test.At);
        var entry = Name(test.Result.Test);
        Attempt(test.Result, entry, test.Worker, test.Earlier.Count + 1);
        lines.Flag("quarantined"u8, test.Quarantined);
        lines.Flag("notRun"u8, test.NotRun);
        lines.Flag("flaky"u8, test.IsFlaky);
        lines.Text("changedFrom"u8, test.ChangedFrom is { } from ? Word(from) : null);
        var notable = test.Result.Outcome == Outcome.Failed || test.ChangedFrom is not null || test.Earlier.Count > 0;
        Texts(test.Result, notable ? ofFailures : ofOthers, withDetails: notable || allOutput);
        if (test.Notes.Count > 0)
        {
            lines.Json.WriteStartArray("notes"u8);
            test.Notes.Select(ofFailures.Take).ToList().ForEach(lines.Json.WriteStringValue);
            lines.Json.WriteEndArray();
        }

        if (test.Earlier.Count > 0)
        {
            lines.Json.WriteStartArray("earlier"u8);
            foreach (var earlier in test.Earlier)
            {
                lines.Json.WriteStartObject();
                Attempt(earlier.Result, entry, earlier.Worker, earlier.Attempt);
                Texts(earlier.Result, ofFailures, withDetails: true);
                lines.Json.WriteEndObject();
            }

            lines.Json.WriteEndArray();
        }

        lines.End();
    }

    public static string Word(Outcome outcome) =>
        outcome switch
        {
            Outcome.Passed => "passed",
            Outcome.Failed => "failed",
            _ => "skipped",
        };

    private Known? Name(TestEntry test)
    {
        if (known.TryGetValue(test.Key, out var entry))
        {
            lines.Json.WriteNumber("test"u8, entry.Number);
        }
        else
        {
            KeyAndMethod(test);
        }

        lines.Text("class"u8, test.Class);
        lines.Text("name"u8, test.Name);
        return entry;
    }

    private void KeyAndMethod(TestEntry test)
    {
        lines.Text("key"u8, test.Key == test.Name ? null : test.Key);
        lines.Text("method"u8, test.Method == test.Name ? null : test.Method);
    }

    private void Attempt(TestResult result, Known? entry, int worker, int attempt)
    {
        var placed = entry?.Placed;
        while (placed is not null && (placed.Batch.Worker != worker || placed.Batch.Attempt != attempt))
        {
            placed = placed.Before;
        }

        lines.Text("outcome"u8, Word(result.Outcome));
        lines.Seconds("seconds"u8, result.Seconds);
        lines.Json.WriteNumber("worker"u8, worker == 0 ? 0 : worker + workerOffset);
        lines.Json.WriteNumber("batch"u8, placed?.Batch.Id ?? lastBatchOfWorker.GetValueOrDefault(worker));
    }

    private void Texts(TestResult result, TextBudget budget, bool withDetails)
    {
        lines.Text("message"u8, budget.Take(result.Message));
        if (withDetails && result.Details is var details)
        {
            lines.Text("stackTrace"u8, budget.Take(details.StackTrace));
            lines.Text("output"u8, budget.Take(details.Output));
        }
    }

    private sealed record Placement(Batch Batch, Placement? Before);

    private sealed record Known(int Number)
    {
        public Placement? Placed { get; set; }
    }
}
