using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.WorkSettings;

/// <summary>Tells whether two runs had the same settings, and which differ. It holds no value.</summary>
/// <param name="hints">
/// By each setting's name, a few bits of its value's hash, or nothing. Null if there are too many settings.
/// </param>
internal sealed class SettingsDigest(string digest, IReadOnlyDictionary<string, string>? hints)
    : IEquatable<SettingsDigest>
{
    public const string PerNodeProperty = "ParallelPerNode";

    private const int MaxListedNames = 5;

    /// <summary>A plain setting's hint is longer, and is all but sure to show a difference.</summary>
    private const int MaxSecretHintLength = 2;

    public string Digest { get; } = digest;

    private IReadOnlyDictionary<string, string>? Hints { get; } = hints;

    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static SettingsDigest Parse(string text)
    {
        if (text.Split(':', count: 2) is not [var digest, var list])
        {
            return new SettingsDigest(text, hints: null);
        }

        var hints = new Dictionary<string, string>();
        foreach (var entry in list.Split(','))
        {
            if (entry.Split('=') is [var name, var hint])
            {
                hints[Uri.UnescapeDataString(name)] = hint;
            }
        }

        return new SettingsDigest(digest, hints);
    }

    /// <summary>Words that complete "they come from ...", for two digests that are not equal.</summary>
    /// <param name="one">Null for a release that recorded no settings, as is <paramref name="other"/>.</param>
    public static string Difference(SettingsDigest? one, SettingsDigest? other)
    {
        if (one is null || other is null)
        {
            return "different releases of ParallelTestSdk, of which one does not record its settings";
        }

        return $"different settings{one.NameDifferences(other)}. Give each leg of a matrix its own ParallelLeg, "
            + $"or list a value that rightly differs between nodes in {PerNodeProperty}";
    }

    public bool Equals(SettingsDigest? other) => Digest == other?.Digest;

    public override bool Equals(object? obj) => Equals(obj as SettingsDigest);

    public override int GetHashCode() => Digest.GetHashCode(StringComparison.Ordinal);

    public override string ToString()
    {
        if (Hints is null)
        {
            return Digest;
        }

        return $"{Digest}:{string.Join(',', Hints.Select(hint => $"{Uri.EscapeDataString(hint.Key)}={hint.Value}"))}";
    }

    /// <summary>Words to append to "the settings differ", or nothing if the hints do not tell.</summary>
    public string NameDifferences(SettingsDigest other)
    {
        if (Hints is null || other.Hints is null)
        {
            return "";
        }

        var differing = Hints.Keys.Union(other.Hints.Keys).Where(name => SurelyDiffers(name, other.Hints)).ToList();
        if (differing.Count > 0)
        {
            return $": {Words.FirstFew(differing, MaxListedNames)}";
        }

        var suspects = Hints.Where(hint => hint.Value.Length <= MaxSecretHintLength).Select(hint => hint.Key).ToList();
        return suspects.Count switch
        {
            0 => "",
            1 => $": {Words.Safe(suspects[0])}",
            _ => $", among {Words.FirstFew(suspects, MaxListedNames)}",
        };
    }

    private bool SurelyDiffers(string name, IReadOnlyDictionary<string, string> otherHints)
    {
        if (!Hints!.TryGetValue(name, out var hint) || !otherHints.TryGetValue(name, out var otherHint))
        {
            return true;
        }

        return hint.Length > 0 && otherHint.Length > 0 && hint != otherHint;
    }
}
