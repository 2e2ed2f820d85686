using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Impact;

/// <summary>What the receipts say of a class.</summary>
/// <param name="WhyItRuns">Null if it may be skipped.</param>
internal sealed record Standing(string? WhyItRuns)
{
    /// <summary>The time that its tests took when they passed.</summary>
    public double Seconds { get; init; }

    /// <summary>It is unlikely to earn a receipt, and would cost the other classes of its host theirs.</summary>
    public bool KeepApart { get; init; }

    /// <summary>Its receipt comes from another shard of this very build.</summary>
    public bool PassedInThisBuild { get; init; }
}

/// <summary>The stored receipts, checked against the build that is to run.</summary>
internal sealed class ReceiptBook
{
    /// <summary>A class has a receipt for each filter that selects other tests of it, up to this many.</summary>
    private const int MaxSelectionsOfClass = 3;

    /// <summary>Tests may write files with new names in every run.</summary>
    private const int MaxWrittenPaths = 1000;

    private readonly List<ReceiptSet> sets;
    private readonly SuiteInputs inputs;
    private readonly PartTable parts;
    private readonly ulong build;
    private readonly List<Entry> entries = [];
    private readonly ILookup<string, Entry> entriesByClass;
    private readonly Dictionary<string, Refusal> refusals;

    public ReceiptBook(List<ReceiptSet> sets, SuiteInputs inputs, PartTable parts)
    {
        this.sets = sets;
        this.inputs = inputs;
        this.parts = parts;
        build = parts.Digest;
        sets.ForEach(AddEntries);

        // The files of a build's shards all repeat what they had read.
        entries = [.. entries.OrderBy(entry => entry.Change is not null).DistinctBy(entry => entry.Identity)];
        entriesByClass = entries.ToLookup(entry => entry.Class.Name);
        refusals = Latest(sets.SelectMany(set => set.Refusals));
        var generations = entries.Select(entry => entry.Run.Generation);
        NextGeneration = generations.Concat(refusals.Values.Select(refusal => refusal.Generation)).Append(0).Max() + 1;
    }

    public int NextGeneration { get; }

    /// <summary>Whether any receipt fails to hold for this build, so that some tests are sure to run.</summary>
    public bool ExpectsWork => entries.Count == 0 || refusals.Count > 0 || entries.Exists(e => e.Change is not null);

    public Standing Of(TestClass testClass)
    {
        var known = entriesByClass[testClass.Name].ToList();
        if (refusals.TryGetValue(testClass.Name, out var refusal))
        {
            known.RemoveAll(entry => entry.Run.Generation <= refusal.Generation);
            if (known.Count == 0)
            {
                return new Standing(refusal.Why) { KeepApart = refusal.IsCause };
            }
        }

        if (known.Count == 0)
        {
            return new Standing("it has no receipt");
        }

        var digest = PassedClass.DigestOf(testClass);
        var runs = known.Where(entry => entry.Class.Digest == digest).GroupBy(entry => entry.Run).ToList();
        var whole = runs.Where(run => run.Where(Holds).Sum(entry => entry.Class.Tests) == testClass.Tests.Count);
        if (whole.MinBy(run => run.Key.ShardOf == build) is { } passed)
        {
            return new Standing(WhyItRuns: null)
            {
                Seconds = passed.Sum(entry => entry.Class.Seconds),
                PassedInThisBuild = passed.Key.ShardOf == build,
            };
        }

        if (runs.MaxBy(run => run.Key.Generation) is not { } newest)
        {
            return new Standing("its tests changed");
        }

        var change = newest.Select(entry => entry.Change).FirstOrDefault(change => change is not null);
        return new Standing(change ?? "only some of its tests have a receipt");
    }

    /// <summary>
    /// What the store is to hold after a run: its own findings, and the older receipts that still hold.
    /// </summary>
    /// <param name="written">The paths in the output folder to which the run's tests wrote.</param>
    /// <param name="exists">Whether the build has a class.</param>
    public ReceiptSet With(
        List<Receipt> earned,
        List<Refusal> refused,
        IEnumerable<string> written,
        Func<string, bool> exists
    )
    {
        var latestRefusals = Latest(refusals.Values.Concat(refused));
        var kept = earned
            .SelectMany(receipt => receipt.Classes.Select(passed => new Entry(receipt, passed, parts, Change: null)))
            .Concat(entries.Where(Holds))
            .Where(entry =>
                entry.Run.Generation > (latestRefusals.GetValueOrDefault(entry.Class.Name)?.Generation ?? 0)
            )
            .GroupBy(entry => entry.Class.Name)
            .SelectMany(Newest)
            .ToList();
        var passedSince = kept.Select(entry => entry.Class.Name).ToHashSet();

        // A stale receipt is dropped, but a class that has not run since keeps its reason.
        var stale = entries
            .Where(entry => !Holds(entry))
            .Select(entry => new Refusal(entry.Run.Generation, entry.Class.Name, entry.Change!, IsCause: false));
        var standing = Latest(latestRefusals.Values.Concat(stale))
            .Values.Where(refusal => !passedSince.Contains(refusal.Class));
        var allWritten = written.Concat(sets.SelectMany(set => set.Inputs.Written));
        var likelyFirst = allWritten.Distinct().OrderBy(path => !inputs.Undeclared.ContainsKey(path));
        return new ReceiptSet(
            inputs with
            {
                Written = [.. likelyFirst.Take(MaxWrittenPaths)],
            },
            parts,
            [.. kept.GroupBy(entry => entry.Receipt).Select(ToReceipt)],
            [.. standing.Where(refusal => exists(refusal.Class))]
        );
    }

    private static bool Holds(Entry entry) => entry.Change is null;

    private static Dictionary<string, Refusal> Latest(IEnumerable<Refusal> all) =>
        all.GroupBy(refusal => refusal.Class)
            .ToDictionary(ofClass => ofClass.Key, ofClass => ofClass.MaxBy(one => (one.Generation, one.IsCause))!);

    /// <summary>For each of a class's latest selections, the entries of the last run.</summary>
    private static IEnumerable<Entry> Newest(IEnumerable<Entry> ofClass) =>
        ofClass
            .OrderByDescending(entry => entry.Run.Generation)
            .GroupBy(entry => entry.Class.Digest)
            .Take(MaxSelectionsOfClass)
            .SelectMany(selection => selection.Where(entry => entry.Run == selection.First().Run));

    private Receipt ToReceipt(IGrouping<Receipt, Entry> ofReceipt)
    {
        var (receipt, table) = (ofReceipt.Key, ofReceipt.First().Table);
        var dependencies = table == parts ? receipt.Dependencies : parts.Select(table.KeysOf(receipt.Dependencies));
        return new Receipt(receipt.Run, [.. ofReceipt.Select(entry => entry.Class)], dependencies);
    }

    private void AddEntries(ReceiptSet set)
    {
        var changedInput = set.Inputs.ChangeIn(inputs);
        var changedParts = set.Parts.ChangesIn(parts);
        foreach (var receipt in set.Receipts)
        {
            var change = changedInput ?? changedParts.Find(part => receipt.Dependencies[part.Number]).Change;
            entries.AddRange(receipt.Classes.Select(passed => new Entry(receipt, passed, set.Parts, change)));
        }
    }

    /// <param name="Table">Numbers the receipt's dependencies.</param>
    /// <param name="Change">Why the receipt does not hold for this build, or null.</param>
    private sealed record Entry(Receipt Receipt, PassedClass Class, PartTable Table, string? Change)
    {
        public RunStamp Run => Receipt.Run;

        /// <summary>
        /// Two parts of a split class that are equal even in their time count as one, so the class runs.
        /// </summary>
        public (RunStamp, PassedClass) Identity => (Run, Class);
    }
}
