using System.Globalization;
using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Tells vstest.console about the whole run as if one host had run it.</summary>
internal sealed class ConsoleRelay(Connection console, ResultWriter writer)
{
    private const int ErrorLevel = 2;
    private static readonly byte[] Comma = [(byte)','];

    private readonly List<ReadOnlyMemory<byte>> pending = [];
    private readonly long[] counts = new long[3];
    private readonly HashSet<string> said = [];
    private readonly List<string> attachmentSets = [];
    private readonly List<string> runAttachments = [];
    private readonly HashSet<string> adapters = [];
    private RunFinished finished = new(Cancelled: false);

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case TestFinished test:
                counts[(int)test.Result.Outcome]++;
                pending.Add(Comma);
                pending.Add(writer.Encode(test));
                break;
            case RunFailed failure:
                Flush();
                Fail(failure.Text);
                break;
            case RunFinished end:
                finished = end;
                break;
        }
    }

    /// <summary>Sends the results since the last call as one message.</summary>
    public void Flush()
    {
        if (pending.Count > 0)
        {
            pending[0] = Encoding.UTF8.GetBytes(
                $$"""{"Version":{{console.Version}},"MessageType":"{{Message.Results}}","Payload":{"NewTestResults":["""
            );
            pending.Add(Encoding.UTF8.GetBytes($$$"""],"TestRunStatistics":{{{Statistics()}}},"ActiveTests":[]}}"""));
            console.Send(pending);
            pending.Clear();
        }
    }

    /// <summary>A message at the error level fails a VSTest run, whatever its results are.</summary>
    public void Fail(string text) => console.Send(Message.Log, json =>
        {
            json.WriteStartObject();
            json.WriteNumber("MessageLevel", ErrorLevel);
            json.WriteString("Message", Words.Paragraph(text));
            json.WriteEndObject();
        });

    /// <summary>Passes on a host's message, but for a warning or error that another host has given already.</summary>
    public void Forward(Message message)
    {
        if (message.Type == Message.Log && message.Body.Length < 1 << 16 && message.ReadLog() is { Level: > 0 } log)
        {
            lock (said)
            {
                if (!said.Add($"{log.Level}{log.Text}"))
                {
                    return;
                }
            }
        }

        console.Send([message.Body]);
    }

    /// <summary>Keeps the attachments of a host's closing message for ours.</summary>
    public void Keep(JsonElement completed)
    {
        static IEnumerable<string> Items(JsonElement parent, string name) =>
            parent.TryGetProperty(name, out var list) && list.ValueKind == JsonValueKind.Array
                ? list.EnumerateArray().Select(item => item.GetRawText())
                : [];
        lock (adapters)
        {
            attachmentSets.AddRange(Items(completed.GetProperty("TestRunCompleteArgs"), "AttachmentSets"));
            runAttachments.AddRange(Items(completed, "RunAttachments"));
            adapters.UnionWith(Items(completed, "ExecutorUris"));
        }
    }

    /// <summary>The last word: vstest.console ends its host 100 ms after it, so everything else must be done.</summary>
    public void Complete()
    {
        Flush();
        var elapsed = TimeSpan.FromSeconds(finished.At).ToString("c", CultureInfo.InvariantCulture);
        console.Send([
            Encoding.UTF8.GetBytes(
                $$$"""
                {"Version":{{{console.Version}}},"MessageType":"{{{Message.RunCompleted}}}","Payload":{
                "TestRunCompleteArgs":{"TestRunStatistics":{{{Statistics()}}},"IsCanceled":{{{(
                    finished.Cancelled ? "true" : "false"
                )}}},"IsAborted":false,"Error":null,
                "AttachmentSets":[{{{string.Join(
                    ',',
                    attachmentSets
                )}}}],"InvokedDataCollectors":[],"ElapsedTimeInRunningTests":"{{{elapsed}}}","Metrics":{ } },
                "LastRunTests":null,"RunAttachments":[{{{string.Join(
                    ',',
                    runAttachments
                )}}}],"ExecutorUris":[{{{string.Join(',', adapters)}}}]}}
                """
            ),
        ]);
    }

    private string Statistics()
    {
        string[] names = ["Passed", "Failed", "Skipped"];
        var stats = names
            .Zip(counts)
            .Where(entry => entry.Second > 0)
            .Select(entry => $"\"{entry.First}\":{entry.Second}");
        return $$$"""{"ExecutedTests":{{{counts.Sum()}}},"Stats":{{{{string.Join(',', stats)}}}}}""";
    }
}
