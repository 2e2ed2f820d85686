using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>A test that discovery found. The coordinator's <c>MtpListing</c> reads it.</summary>
internal sealed record ListedTest(string Uid, string Name, string Class, string Method)
{
    /// <summary>Names and values in turn.</summary>
    public List<string> Traits { get; } = [];

    /// <summary>Labels that it shares with the tests that it depends on, which must run in the same host.</summary>
    public List<string> Dependencies { get; } = [];

    /// <summary>Labels that it shares with the tests that must not run at the same time as it.</summary>
    public List<string> Markers { get; } = [];

    /// <summary>If set, why this node means that the tests cannot be sharded.</summary>
    public string? Fault { get; private init; }

    public static ListedTest From(TestNode node)
    {
        var facts = new NodeFacts(node);
        var test = new ListedTest(facts.Uid, facts.Name, facts.Class, facts.Method) { Fault = FaultOf(facts) };
        foreach (var trait in node.Properties.OfType<TestMetadataProperty>())
        {
            test.AddMetadata(trait.Key, trait.Value);
        }

        return test;
    }

    public void AddMetadata(string key, string value)
    {
        // MSTest and TUnit give a category as a name without a value.
        if (value.Length == 0)
        {
            AddTrait("Category", key);
        }
        else
        {
            AddTrait(key, value);
        }
    }

    public void AddTrait(string name, string value)
    {
        Traits.Add(name);
        Traits.Add(value);
    }

    public void Write(BinaryWriter fields)
    {
        fields.WriteTexts([Uid, Name, Class, Method]);
        fields.WriteTexts(Traits);
        fields.WriteTexts(Dependencies);
        fields.WriteTexts(Markers);
    }

    private static string? FaultOf(NodeFacts facts)
    {
        if (facts.State is not DiscoveredTestNodeStateProperty)
        {
            return $"discovery reported an error: {facts.Name}";
        }

        return facts.Class.Length == 0 ? $"the framework names no class for the test {facts.Name}" : null;
    }
}
