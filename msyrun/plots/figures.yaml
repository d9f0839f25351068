# Every figure. Its config is configs/NAME.yaml, and catalogue.py says what each key means.
# A caption is a list of parts, which figures can share. It explains the symbols and states no
# results, since --set could make them untrue.

schaefer:
  function: schaefer.curves
  title: 'The textbook: one well-mixed stock'
  source: After Mace (2021)
  needs: [F]
  caption:
    - >-
      A stock with growth rate $r$ and capacity $K$ is fished at a steady rate. Its yield peaks at
      the maximum sustainable yield (MSY).

fig1:
  function: patches_paper.schematic
  title: Two patches that exchange fish
  source: After Takashina & Mougi (2015), Fig. 1
  by_patch: true
  caption:
    - >-
      Each stock $x$ grows logistically, and is harvested at the rate $e$.
    - &two_patches >-
      $\alpha$ is patch 1's share of the area, $K$ a patch's habitat quality, and $m$ the rate at
      which fish are exchanged.

fig2:
  function: patches_paper.ratios
  title: What two patches can yield, as a share of the textbook MSY
  source: After Takashina & Mougi (2015), Fig. 2
  by_patch: true
  caption:
    - &yields >-
      MSY is the textbook maximum sustainable yield, which treats each patch as if no fish moved.
      uMSY is the largest catch with one uniform harvest rate, and gMSY that with a rate for each
      patch.
    - *two_patches

fig3:
  function: patches_paper.rates
  title: The harvest rates that give the largest catch from two patches
  source: After Takashina & Mougi (2015), Fig. 3
  by_patch: true
  caption:
    - >-
      gMSY is the largest sustainable catch with a rate for each patch. A rate of 0 makes the
      patch a reserve.
    - *two_patches

figA1:
  function: patches_paper.mixing
  title: The best catch at one rate, against its well-mixed limit
  source: After Takashina & Mougi (2015), Fig. A1
  by_patch: true
  caption:
    - >-
      uMSY is the largest catch with one uniform harvest rate, and MSY the textbook value, as if
      no fish moved. The dashed line is the paper's limit of fast exchange.
    - *two_patches

npatch:
  function: patches_paper.many_patches
  title: Many patches as they mix
  source: Ours, from the model of Takashina & Mougi (2015)
  needs: [m]
  caption:
    - >-
      The habitat quality of $n$ equal patches rises geometrically from $K_1$ to $K_n$.
    - *yields
    - >-
      Dashed lines are the paper's formula for fast exchange.

fleet-fig1:
  function: fleet_paper.over_time
  title: A fleet that enters and leaves freely, on two connected sites
  source: After Bravo de la Parra, Poggiale & Auger (2023), Fig. 1
  needs: [time]
  caption:
    - >-
      In the full model, fish and boats move $1/\varepsilon$ times faster than their numbers
      change. The aggregated model treats the sites as one. The manager sets only $c$, the cost of
      a unit of effort.

fleet-fig2:
  function: fleet_paper.published
  title: The published gain from connecting two sites
  source: After Bravo de la Parra, Poggiale & Auger (2023), Fig. 2
  needs: [u1]
  caption:
    - &gains >-
      The gain $\rho_Y$ is the largest yield of two connected sites over that of the same sites in
      isolation; above the grey line, connecting pays. $\rho_K$ and $\rho_r$ are site 1's capacity
      and growth rate, over site 2's.
    - >-
      The figure fleet-corrected mends an error in this formula.

fleet-corrected:
  function: fleet_paper.corrected
  title: The true gain from connecting two sites, beside the published one
  source: Ours, correcting Fig. 2 of Bravo de la Parra, Poggiale & Auger (2023)
  needs: [u1]
  caption:
    - *gains
    - >-
      The paper counts an isolated site that is too poor to fish as a negative catch. The true
      gain counts it as none.

scale-fig1:
  function: scale_paper.schematic
  title: Habitat, larvae and effort on one coast
  source: After Takashina & Baskett (2016), Fig. 1
  needs: [units]
  by_patch: true
  caption:
    - >-
      Adults stay in their patch, and larvae disperse.
    - &units >-
      The coast is cut into $N$ equal units, and each plan is the most profitable for its units.
    - >-
      Dotted lines divide the units, and $F$ is the yearly fishing mortality.

scale-fig2:
  function: scale_paper.profit_and_plans
  title: What finer management earns
  source: After Takashina & Baskett (2016), Fig. 2
  needs: [units]
  by_patch: true
  caption:
    - *units
    - &means >-
      Curves are means over random landscapes, whose habitat has the autocorrelation $\phi_1$.
    - >-
      The lower panels show the plans for the first landscape, with its habitat in green. $F$ is
      the yearly fishing mortality.

scale-fig3:
  function: scale_paper.stock_and_effort
  title: Biomass, reserves and effort
  source: After Takashina & Baskett (2016), Fig. 3
  needs: [units]
  caption:
    - *units
    - &reserves >-
      The reserve fraction is the share of the patches with habitat that are unfished, and $F$ is
      the yearly fishing mortality.
    - *means

scale-fig4:
  function: scale_paper.four_outcomes
  title: Profit, biomass, reserves and effort
  source: After Takashina & Baskett (2016), Fig. 4
  needs: [units]
  case: cabezon, scattered habitat
  caption:
    - *units
    - *reserves
    - *means

scale-fig5:
  function: scale_paper.unprofitable
  title: Patches fished at a loss
  source: After Takashina & Baskett (2016), Fig. 5
  needs: [units]
  caption:
    - *units
    - >-
      A coarse unit makes its poor patches share the effort of its rich ones.
    - *means

scale-figS1:
  function: scale_paper.sensitivity
  title: Profit under other assumptions
  source: After Takashina & Baskett (2016), Fig. S1
  needs: [units]
  caption:
    - *units
    - >-
      Each panel varies one value: $\alpha$, the recruits for each settler at low density; the
      cost of effort; or $M$, the yearly natural mortality. The default is in red, with its 95%
      confidence band.
    - *means

scale-figS2:
  function: scale_paper.four_outcomes
  title: Profit, biomass, reserves and effort
  source: After Takashina & Baskett (2016), Fig. S2
  needs: [units]
  case: abalone, clumped habitat
  caption:
    - *units
    - *reserves
    - *means

scale-figS3:
  function: scale_paper.four_outcomes
  title: Profit, biomass, reserves and effort
  source: After Takashina & Baskett (2016), Fig. S3
  needs: [units]
  case: abalone, scattered habitat
  caption:
    - *units
    - *reserves
    - *means

scale-figS4:
  function: scale_paper.net_benefit
  title: Profit less the cost of subdividing
  source: After Takashina & Baskett (2016), Fig. S4
  needs: [units]
  caption:
    - *units
    - >-
      Managing them costs $\alpha_1N^{\alpha_2}$ a year, and net benefit is profit less that.
      Every value is a change from the coarsest management.
    - *means

scale-figS5:
  function: scale_paper.sampling
  title: How much the sample of landscapes matters
  source: After Takashina & Baskett (2016), Fig. S5
  needs: [units]
  caption:
    - *units
    - >-
      The reserve fraction is the share of the patches with habitat that are unfished.
    - *means
    - >-
      The sample used in the other figures is in red, with its 95% confidence band.

scale-adults:
  function: scale_paper.roaming_adults
  title: What finer management earns if adults roam
  source: Ours, extending Fig. 2 of Takashina & Baskett (2016)
  needs: [units, home_range]
  by_patch: true
  caption:
    - >-
      An adult spends 95% of its time within its range.
    - *units
    - *means
    - >-
      The band is for the first curve. The lower panels show the plans for the first landscape,
      with its habitat in green. Some plans for wide ranges meet the limit of F = 3 in places.
