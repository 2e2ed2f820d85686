namespace ParallelTestSdk.Benchmarks.Mutations;

/// <param name="Number">Its place in the seed's sequence, from 1.</param>
/// <param name="Index">Its place in what <see cref="MutationKind.Find"/> lists.</param>
internal sealed record PlannedMutation(int Number, MutationKind Kind, int Index, string Description);

/// <summary>Draws a seed's sequence of mutations, in which none comes twice.</summary>
internal static class MutationPlan
{
    public static List<PlannedMutation> Draw(BuiltProject project, MutationOptions options)
    {
        using var mutant = new Mutant(project);
        var random = new Random(options.Seed);
        var left = options.Kinds.ToDictionary(kind => kind, kind => kind.Find(mutant).Index().ToList());
        var turns = options.Kinds.SelectMany(kind => Enumerable.Repeat(kind, kind.Weight)).ToList();
        var last = options.First - 1 + options.Count;
        var plan = new List<PlannedMutation>();
        for (var turn = 0; plan.Count < last && left.Values.Any(mutations => mutations.Count > 0); turn++)
        {
            var kind = turns[turn % turns.Count];
            var varieties = left[kind].GroupBy(entry => entry.Item.Variety).ToList();
            if (varieties.Count == 0)
            {
                continue;
            }

            var variety = varieties[random.Next(varieties.Count)];
            var (index, mutation) = variety.ElementAt(random.Next(variety.Count()));
            left[kind].RemoveAll(entry => entry.Item.Description == mutation.Description);
            plan.Add(new PlannedMutation(plan.Count + 1, kind, index, mutation.Description));
        }

        return plan.FindAll(planned => planned.Number >= options.First);
    }
}
