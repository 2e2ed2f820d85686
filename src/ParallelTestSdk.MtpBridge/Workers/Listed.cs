using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>A test that discovery found.</summary>
internal sealed record Listed(string Uid, string Name, string Class, string Method)
{
    /// <summary>Names and values in turn.</summary>
    public List<string> Traits { get; } = [];

    /// <summary>What it needs to have run in its own process, in words.</summary>
    public List<string> Needs { get; } = [];

    /// <summary>The markers that it shares with tests that must not run beside it, in words.</summary>
    public List<string> Markers { get; } = [];

    /// <summary>Why this node means that the tests cannot be shared out.</summary>
    public string? Fault { get; private init; }

    public static Listed From(TestNode node)
    {
        var facts = new NodeFacts(node);
        var listed = new Listed(facts.Uid, facts.Name, facts.Class, facts.Method)
        {
            Fault =
                facts.State is not DiscoveredTestNodeStateProperty ? $"discovery reported an error: {facts.Name}"
                : facts.Class.Length == 0 ? $"the framework names no class for the test {facts.Name}"
                : null,
        };
        foreach (var trait in node.Properties.OfType<TestMetadataProperty>())
        {
            // MSTest and TUnit give a category as a name without a value.
            listed.Traits.AddRange(trait.Value.Length == 0 ? ["Category", trait.Key] : [trait.Key, trait.Value]);
        }

        return listed;
    }

    public void Write(BinaryWriter fields)
    {
        fields.WriteTexts([Uid, Name, Class, Method]);
        fields.WriteTexts(Traits);
        fields.WriteTexts(Needs);
        fields.WriteTexts(Markers);
    }
}
