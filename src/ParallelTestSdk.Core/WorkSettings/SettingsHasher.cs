using System.Security.Cryptography;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.WorkSettings;

/// <summary>
/// Makes a <see cref="SettingsDigest"/>. What may be a secret goes only through a slow, salted hash, of which few
/// bytes are kept: each guess is costly, and many wrong ones fit.
/// </summary>
internal static class SettingsHasher
{
    private const int Iterations = 100_000;
    private const int PlainBytes = 8;
    private const int PlainHintBytes = 2;
    private const int SecretBytes = 4;

    /// <summary>A hint lets one value be guessed without the others, so it is too short to confirm a guess.</summary>
    private const int SecretHintBytes = 1;

    /// <summary>Each costs one slow hash.</summary>
    private const int MaxSecretHints = 8;

    /// <summary>A queue repeats the hints in each of its replies.</summary>
    private const int MaxHints = 64;

    /// <param name="perNode">The names of settings that may differ between nodes.</param>
    /// <param name="readSalt">Gives text that all nodes have, and that is stored nowhere beside the digest.</param>
    public static SettingsDigest Hash(
        IEnumerable<WorkSetting> settings,
        IReadOnlyCollection<string> perNode,
        NodeFolders folders,
        Func<IEnumerable<string>> readSalt
    )
    {
        var entries = settings
            .Where(setting => !setting.IsNamedIn(perNode))
            .GroupBy(setting => setting.FullName)
            .OrderBy(sameName => sameName.Key, StringComparer.Ordinal)
            .Select(sameName => ToEntry(sameName, folders))
            .ToList();
        var secrets = entries.FindAll(entry => entry.MayBeSecret);
        var salt = secrets.Count == 0 ? [] : Sha256(readSalt());

        var plainPart = Fast(entries.Select(entry => entry.MayBeSecret ? entry.Name : entry.Text), PlainBytes);
        var secretPart = secrets.Count == 0 ? "" : Slow(secrets.Select(entry => entry.Text), salt, SecretBytes);

        // A single secret needs no hint, since the digest tells whether it differs.
        var hintedSecrets = secrets.Count > 1 ? secrets.Take(MaxSecretHints).ToList() : [];
        var hints = new Dictionary<string, string>();
        foreach (var entry in entries.Count <= MaxHints ? entries : [])
        {
            hints[entry.Name] = entry.MayBeSecret ? "" : Fast([entry.Text], PlainHintBytes);
            if (hintedSecrets.Contains(entry))
            {
                hints[entry.Name] = Slow([entry.Text], salt, SecretHintBytes);
            }
        }

        return new SettingsDigest(plainPart + secretPart, entries.Count <= MaxHints ? hints : null);
    }

    /// <summary>Git changes the line ends on Windows, also inside a value.</summary>
    private static Entry ToEntry(IGrouping<string, WorkSetting> sameName, NodeFolders folders)
    {
        var values = sameName.Select(setting => folders.Replace(setting.Value.ReplaceLineEndings("\n")));
        var text = string.Join('\0', values.Prepend(sameName.Key));
        return new Entry(sameName.Key, text, sameName.Any(setting => setting.MayBeSecret));
    }

    private static string Fast(IEnumerable<string> parts, int bytes) => Hex(Sha256(parts)[..bytes]);

    private static string Slow(IEnumerable<string> parts, byte[] salt, int bytes) =>
        Hex(Pbkdf2(Sha256(parts), salt)[..bytes]);

    private static byte[] Pbkdf2(byte[] password, byte[] salt)
    {
        try
        {
            return Rfc2898DeriveBytes.Pbkdf2(password, salt, Iterations, HashAlgorithmName.SHA256, salt.Length);
        }
        catch (CryptographicException error)
        {
            // Wine lacks the system call. This class computes the same bytes by itself, more slowly.
            DiagnosticLog.Swallowed(error);
            using var managed = new Rfc2898DeriveBytes(password, salt, Iterations, HashAlgorithmName.SHA256);
            return managed.GetBytes(salt.Length);
        }
    }

    private static byte[] Sha256(IEnumerable<string> parts) =>
        SHA256.HashData(TextFile.Utf8.GetBytes(string.Concat(parts.Select(part => $"{part.Length}:{part}"))));

    private static string Hex(byte[] bytes) => Convert.ToHexString(bytes).ToLowerInvariant();

    /// <param name="Text">The name and all values that were given for it.</param>
    private sealed record Entry(string Name, string Text, bool MayBeSecret);
}
