using System.Globalization;
using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>The fields of VSTest's <c>TestCase</c> that we use.</summary>
internal record struct WireTest(string Adapter, string Id, string FullName, string DisplayName, List<Trait>? Traits);

/// <summary>
/// Reads the few fields that we need from lists of tests and results, in one pass. A tree for each message would
/// make a run of many quick tests up to twice as slow.
/// </summary>
internal static class TestCaseReader
{
    private const int MaxMessageBytes = 1024 * 1024;

    // From VSTest's TestOutcome. Any other value counts as skipped.
    private const int PassedOutcome = 1;
    private const int FailedOutcome = 2;

    /// <summary>Reads the array of test cases that the reader stands on.</summary>
    public static void ReadTests(ref Utf8JsonReader json, Action<WireTest> found)
    {
        var isArray = json.IsAtArray();
        while (isArray && json.NextObject())
        {
            found(ReadTest(ref json, withTraits: true));
        }
    }

    /// <summary>Reads the results in the <c>TestRunChangedEventArgs</c> that the reader stands on.</summary>
    public static List<TestResult> ReadResults(ref Utf8JsonReader json, byte[] body, IdentifyTest identify)
    {
        var results = new List<TestResult>();
        var hasResults =
            json.TokenType == JsonTokenType.StartObject && json.Find("NewTestResults"u8) && json.IsAtArray();
        while (hasResults && json.NextObject())
        {
            results.Add(ReadResult(ref json, body, identify));
        }

        return results;
    }

    private static TestResult ReadResult(ref Utf8JsonReader json, byte[] body, IdentifyTest identify)
    {
        var start = (int)json.TokenStartIndex;
        var test = default(WireTest);
        var outcome = Outcome.Skipped;
        var seconds = 0.0;
        var rowName = "";
        string? message = null;
        while (json.NextProperty())
        {
            if (json.At("TestCase"u8))
            {
                test = ReadTest(ref json, withTraits: false);
            }
            else if (json.At("Outcome"u8))
            {
                outcome = OutcomeOf(json.GetInt32());
            }
            else if (json.At("Duration"u8))
            {
                seconds = SecondsOf(json.Text());
            }
            else if (json.At("DisplayName"u8))
            {
                rowName = json.Text();
            }
            else if (json.At("ErrorMessage"u8))
            {
                message = TextUnlessTooLong(ref json, instead: "(a message of more than 1 MB)");
            }
            else
            {
                json.Skip();
            }
        }

        var name = rowName.Length > 0 && !TestNames.IsNUnit(test.Adapter) ? rowName : test.DisplayName;
        var entry = identify(test.Adapter, test.Id, test.FullName, name);
        return new TestResult(entry, outcome, seconds, message)
        {
            Payload = body.AsMemory(start..(int)json.BytesConsumed),
            Decode = ReadDetails,
        };
    }

    private static Outcome OutcomeOf(int vstestOutcome) =>
        vstestOutcome switch
        {
            PassedOutcome => Outcome.Passed,
            FailedOutcome => Outcome.Failed,
            _ => Outcome.Skipped,
        };

    private static double SecondsOf(string duration) =>
        TimeSpan.TryParse(duration, CultureInfo.InvariantCulture, out var span) ? span.TotalSeconds : 0;

    private static string TextUnlessTooLong(ref Utf8JsonReader json, string instead) =>
        json.ValueSpan.Length <= MaxMessageBytes ? json.Text() : instead;

    private static ResultDetails ReadDetails(ReadOnlyMemory<byte> result)
    {
        var stack = "";
        var output = new StringBuilder();
        var json = new Utf8JsonReader(result.Span);
        json.Read();
        while (json.NextProperty())
        {
            if (json.At("ErrorStackTrace"u8))
            {
                stack = json.Text();
            }
            else if (json.At("Messages"u8))
            {
                AppendMessages(ref json, output);
            }
            else
            {
                json.Skip();
            }
        }

        return new ResultDetails(stack, output.ToString());
    }

    private static void AppendMessages(ref Utf8JsonReader json, StringBuilder output)
    {
        var isArray = json.IsAtArray();
        while (isArray && json.NextObject())
        {
            var message = json;
            if (message.Find("Text"u8))
            {
                output.Append(TextUnlessTooLong(ref message, instead: "(output of more than 1 MB)\n"));
            }

            json.Skip();
        }
    }

    private static WireTest ReadTest(ref Utf8JsonReader json, bool withTraits)
    {
        var test = new WireTest(Adapter: "", Id: "", FullName: "", DisplayName: "", Traits: null);
        while (json.NextProperty())
        {
            if (json.At("Id"u8))
            {
                test.Id = json.Text();
            }
            else if (json.At("FullyQualifiedName"u8))
            {
                test.FullName = json.Text();
            }
            else if (json.At("DisplayName"u8))
            {
                test.DisplayName = json.Text();
            }
            else if (json.At("ExecutorUri"u8))
            {
                test.Adapter = json.Text();
            }
            else if (withTraits && json.At("Properties"u8))
            {
                test.Traits = ReadTraits(ref json);
            }
            else
            {
                json.Skip();
            }
        }

        return test;
    }

    /// <summary>Reads an array of properties, each of which is <c>{"Key":{"Id":…},"Value":…}</c>.</summary>
    /// <returns>Null if there is no trait among them.</returns>
    private static List<Trait>? ReadTraits(ref Utf8JsonReader json)
    {
        List<Trait>? traits = null;
        var isArray = json.IsAtArray();
        while (isArray && json.NextObject())
        {
            // Copies look ahead, since a property may lack its key or its value.
            var key = json;
            var value = json;
            if (key.Find("Key"u8) && IsKeyOfTraits(key) && value.Find("Value"u8) && value.IsAtArray())
            {
                while (value.Read() && value.TokenType != JsonTokenType.EndArray)
                {
                    traits ??= [];
                    traits.Add(ReadTrait(value));
                    value.Skip();
                }
            }

            json.SkipRestOfObject();
        }

        return traits;
    }

    /// <summary>MSTest keeps its categories apart from the traits.</summary>
    /// <param name="key">A copy, so the caller's reader does not move.</param>
    private static bool IsKeyOfTraits(Utf8JsonReader key) =>
        key.Find("Id"u8)
        && (key.ValueTextEquals("TestObject.Traits"u8) || key.ValueTextEquals("MSTestDiscoverer.TestCategory"u8));

    /// <summary>A trait is <c>{"Key":…,"Value":…}</c>, and a category of MSTest is a string.</summary>
    /// <param name="json">A copy, so the caller's reader does not move.</param>
    private static Trait ReadTrait(Utf8JsonReader json)
    {
        if (json.TokenType != JsonTokenType.StartObject)
        {
            return new Trait("Category", json.Text());
        }

        var nameReader = json;
        var name = nameReader.Find("Key"u8) ? nameReader.Text() : "";
        var value = json.Find("Value"u8) ? json.Text() : "";
        return new Trait(name, value);
    }
}
