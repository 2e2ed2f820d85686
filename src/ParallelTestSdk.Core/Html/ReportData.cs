using System.Text.Encodings.Web;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Html;

/// <summary>What the page's script reads. Only the page that carries it reads it, so rows are bare arrays, which page.js names.</summary>
internal sealed class ReportData(Utf8JsonWriter json)
{
    private const int MaxName = 500;

    private readonly TextBudget ofFailures = new(each: 32 * 1024, total: 4_000_000, whenSpent: 200);
    private readonly TextBudget ofOthers = new(each: 4 * 1024, total: 1_000_000, whenSpent: 80);

    public static void Write(Stream stream, RunTotals totals)
    {
        using var json = new Utf8JsonWriter(stream, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        new ReportData(json).WriteAll(totals);
    }

    private void WriteAll(RunTotals totals)
    {
        json.WriteStartObject();
        json.WriteString("started", totals.Started);
        json.WriteNumber("wall", totals.WallSeconds);
        Rows("problems", totals.Problems, text => [text]);
        json.WriteStartArray("runs");
        foreach (var run in totals.Runs)
        {
            WriteRun(run, totals);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private void WriteRun(SavedRun run, RunTotals totals)
    {
        json.WriteStartObject();
        json.WriteString("name", totals.NameOf(run));
        json.WriteString(
            "about",
            string.Join(
                " · ",
                new[]
                {
                    run.Identity.Framework,
                    run.Identity.Machine,
                    run.Plan?.How ?? run.SteppedAside,
                    run.Identity.Filter,
                }.Where(part => !string.IsNullOrEmpty(part))
            )
        );
        json.WriteNumber("offset", (run.Identity.Started - totals.Started).TotalSeconds);
        json.WriteNumber("seconds", run.Seconds);
        Rows(
            "notes",
            run.Notes.Concat(run.Warnings)
                .Concat(run.Retired.Select(entry => $"worker {entry.Worker} was retired: {entry.Why}")),
            text => [text]
        );
        Rows("hooks", run.Hooks, hook => [hook.Name, hook.Worker, hook.From, hook.To, hook.Succeeded]);
        Rows("batches", run.Batches, batch =>
            [
                batch.Id,
                batch.Worker,
                batch.Attempt,
                batch.From,
                batch.To ?? run.Seconds,
                ofFailures.Take(batch.Death),
                batch.CpuSeconds,
                batch.PeakBytes,
            ]
        );

        var classes = run
            .Results.Select(result => result.Test.Class)
            .Concat(run.Classes.Select(span => span.Name))
            .Distinct()
            .ToList();
        var numbers = classes
            .Select((name, number) => (name, number))
            .ToDictionary(entry => entry.name, entry => entry.number);
        Rows("classes", classes, name => [name, run.Logged.TryGetValue(name, out var logged) ? logged : null]);
        Rows("spans", run.Classes, span =>
            [numbers[span.Name], span.Batch, span.From, span.To, span.CpuSeconds, span.PeakBytes]
        );
        Rows("tests", run.Results, result =>
            [
                numbers[result.Test.Class],
                ShortName(result.Test),
                RunTotals.Kind(result),
                result.Seconds,
                result.Worker,
                result.Batch,
            ]
        );
        Rows(
            "attempts",
            from entry in run.Results.Select((result, index) => (result, index))
            let notable = entry.result is { Outcome: Outcome.Failed } or { Earlier.Count: > 0 } or { Quarantined: true }
            where notable || (!entry.result.NotRun && (entry.result.Message ?? entry.result.Output) is { Length: > 0 })
            from attempt in entry.result.Earlier.Append(entry.result)
            select (entry.index, attempt, budget: notable ? ofFailures : ofOthers),
            entry => Attempt(entry.index, entry.attempt, entry.budget)
        );
        json.WriteEndObject();
    }

    private static object?[] Attempt(int test, SavedResult attempt, TextBudget budget) =>
        [
            test,
            TestLines.Word(attempt.ChangedFrom ?? attempt.Outcome),
            attempt.Worker,
            attempt.Batch,
            attempt.Seconds,
            budget.Take(attempt.Message),
            budget.Take(attempt.StackTrace),
            budget.Take(string.Join('\n', attempt.Notes.Prepend(attempt.Output ?? "")).Trim()),
        ];

    private static string ShortName(TestEntry test)
    {
        var name =
            test.Name.Length > test.Class.Length + 1
            && test.Name.StartsWith(test.Class, StringComparison.Ordinal)
            && test.Name[test.Class.Length] == '.'
                ? test.Name[(test.Class.Length + 1)..]
                : test.Name;
        return name.Length > MaxName ? name[..MaxName] + "..." : name;
    }

    private void Rows<T>(string name, IEnumerable<T> items, Func<T, object?[]> cells)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartArray();
            Array.ForEach(cells(item), Cell);
            json.WriteEndArray();
            if (json.BytesPending > 1 << 16)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }

    private void Cell(object? value)
    {
        switch (value)
        {
            case double seconds:
                json.WriteNumberValue(Math.Round(seconds, 4));
                break;
            case int number:
                json.WriteNumberValue(number);
                break;
            case long bytes:
                json.WriteNumberValue(bytes);
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            default:
                json.WriteStringValue((string?)value);
                break;
        }
    }
}
