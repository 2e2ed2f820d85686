using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Core.Files;

internal enum RecallFramework
{
    NUnit,
    Xunit2,
    MSTest,
}

/// <summary>The tests of a batch that its host knows by one name.</summary>
/// <param name="Name">The type of an NUnit fixture, or else a method's full name, or under MTP a test's id.</param>
/// <param name="Unit">The class, or the xUnit collection, which the host must finish once it has started it.</param>
internal sealed record OfferedTests(string Name, string Class, string Unit, int Count);

/// <summary>Tells a host that it may be asked to give back classes, and what its batch holds.</summary>
internal sealed record RecallOffer(RecallFramework Framework, IReadOnlyList<OfferedTests> Tests);

/// <summary>
/// The files beside a host's journal through which the coordinator takes classes back. Requests and their answers are
/// numbered from 1, and each is a list of classes. The startup hook links this file.
/// </summary>
internal sealed class RecallFiles(string journal)
{
    /// <summary>The reason for which NUnit skips a fixture that was given back. No report may show it.</summary>
    public const string SkipReason = "ParallelTestSdk runs this class in another host.";

    public bool HasOffer => File.Exists(Offer);

    private string Offer => $"{journal}.offer";

    public void WriteOffer(RecallOffer offer) => Write(Offer, writer =>
        {
            writer.Write((int)offer.Framework);
            writer.Write(offer.Tests.Count);
            foreach (var tests in offer.Tests)
            {
                writer.Write(tests.Name);
                writer.Write(tests.Class);
                writer.Write(tests.Unit);
                writer.Write(tests.Count);
            }
        });

    public RecallOffer ReadOffer()
    {
        using var reader = Open(Offer);
        var framework = (RecallFramework)reader.ReadInt32();
        var tests = new OfferedTests[reader.ReadInt32()];
        for (var index = 0; index < tests.Length; index++)
        {
            tests[index] = new(reader.ReadString(), reader.ReadString(), reader.ReadString(), reader.ReadInt32());
        }

        return new RecallOffer(framework, tests);
    }

    public void WriteRequest(int number, IReadOnlyCollection<string> classes) => WriteClasses(Request(number), classes);

    public void WriteAnswer(int number, IReadOnlyCollection<string> classes) => WriteClasses(Answer(number), classes);

    /// <returns>Null until it has been written.</returns>
    public string[]? ReadRequest(int number) => ReadClasses(Request(number));

    /// <returns>Null until it has been written.</returns>
    public string[]? ReadAnswer(int number) => ReadClasses(Answer(number));

    private string Request(int number) => $"{journal}.request-{number}";

    private string Answer(int number) => $"{journal}.answer-{number}";

    private static void WriteClasses(string path, IReadOnlyCollection<string> classes) => Write(path, writer =>
        {
            writer.Write(classes.Count);
            foreach (var name in classes)
            {
                writer.Write(name);
            }
        });

    private static string[]? ReadClasses(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        using var reader = Open(path);
        var classes = new string[reader.ReadInt32()];
        for (var index = 0; index < classes.Length; index++)
        {
            classes[index] = reader.ReadString();
        }

        return classes;
    }

    private static BinaryReader Open(string path) => new(HeldFile.Retry(() => File.OpenRead(path)));

    /// <summary>The file appears in one step, since the other process is waiting for it.</summary>
    private static void Write(string path, Action<BinaryWriter> writeFields)
    {
        var partial = $"{path}.part";
        using (var writer = new BinaryWriter(File.Create(partial)))
        {
            writeFields(writer);
        }

        HeldFile.Retry(() => File.Move(partial, path));
    }
}
