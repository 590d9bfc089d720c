<?xml version="1.0" encoding="UTF-8"?>
<!-- Days are from sowing to the first harvest, roughly. -->
<seeds>
  <seed id="tomato" colour="#d9482b">
    <title>Tomato</title>
    <latin>Solanum lycopersicum</latin>
    <group>Fruit</group>
    <sow>March to April</sow>
    <days>75</days>
    <price>2.80</price>
    <notes>Start indoors and plant out after the last frost. Pinch out side shoots on tall kinds.</notes>
    <tag>warm</tag>
    <tag>stake</tag>
  </seed>
  <seed id="carrot" colour="#e8862a">
    <title>Carrot</title>
    <latin>Daucus carota</latin>
    <group>Root</group>
    <sow>March to July</sow>
    <days>70</days>
    <price>1.90</price>
    <notes>Sow thinly in stone-free soil. Cover with mesh to keep carrot fly out.</notes>
    <tag>direct</tag>
  </seed>
  <seed id="kale" colour="#2f6b4f">
    <title>Kale</title>
    <latin>Brassica oleracea</latin>
    <group>Leaf</group>
    <sow>April to June</sow>
    <days>60</days>
    <price>2.10</price>
    <notes>Stands all winter and tastes sweeter after a frost.</notes>
    <tag>hardy</tag>
  </seed>
  <seed id="beetroot" colour="#8e2456">
    <title>Beetroot</title>
    <latin>Beta vulgaris</latin>
    <group>Root</group>
    <sow>April to July</sow>
    <days>55</days>
    <price>1.80</price>
    <notes>Pull at the size of a golf ball. The leaves are good to eat too.</notes>
    <tag>direct</tag>
  </seed>
  <seed id="pea" colour="#6fae3d">
    <title>Pea</title>
    <latin>Pisum sativum</latin>
    <group>Pod</group>
    <sow>March to June</sow>
    <days>65</days>
    <price>2.40</price>
    <notes>Give it twigs or netting to climb, and pick often.</notes>
    <tag>direct</tag>
    <tag>stake</tag>
  </seed>
  <seed id="basil" colour="#3f9142">
    <title>Basil</title>
    <latin>Ocimum basilicum</latin>
    <group>Herb</group>
    <sow>April to June</sow>
    <days>45</days>
    <price>1.70</price>
    <notes>Wants sun &amp; shelter. Water in the morning.</notes>
    <tag>warm</tag>
    <tag>pots</tag>
  </seed>
  <seed id="radish" colour="#e0476c">
    <title>Radish</title>
    <latin>Raphanus sativus</latin>
    <group>Root</group>
    <sow>March to August</sow>
    <days>25</days>
    <price>1.40</price>
    <notes>The quickest crop there is. Sow a short row every two weeks.</notes>
    <tag>direct</tag>
    <tag>pots</tag>
  </seed>
  <seed id="pumpkin" colour="#ec9a1e">
    <title>Pumpkin</title>
    <latin>Cucurbita maxima</latin>
    <group>Fruit</group>
    <sow>April to May</sow>
    <days>110</days>
    <price>3.10</price>
    <notes>Needs rich soil and room to roam. Cure the fruit in the sun.</notes>
    <tag>warm</tag>
  </seed>
  <seed id="leek" colour="#7fa88a">
    <title>Leek</title>
    <latin>Allium ampeloprasum</latin>
    <group>Bulb</group>
    <sow>February to April</sow>
    <days>130</days>
    <price>2.20</price>
    <notes>Drop seedlings into deep holes for long white stems.</notes>
    <tag>hardy</tag>
  </seed>
  <seed id="aubergine" colour="#5b3a7e">
    <title>Aubergine</title>
    <latin>Solanum melongena</latin>
    <group>Fruit</group>
    <sow>February to March</sow>
    <days>85</days>
    <price>3.00</price>
    <notes>Happiest under glass. Pick while the skin still shines.</notes>
    <tag>warm</tag>
    <tag>pots</tag>
  </seed>
  <seed id="spinach" colour="#3d7d3a">
    <title>Spinach</title>
    <latin>Spinacia oleracea</latin>
    <group>Leaf</group>
    <sow>March to May</sow>
    <days>40</days>
    <price>1.80</price>
    <notes>Bolts in heat, so grow it in spring and autumn.</notes>
    <tag>direct</tag>
    <tag>hardy</tag>
  </seed>
  <seed id="broad-bean" colour="#93b85a">
    <title>Broad bean</title>
    <latin>Vicia faba</latin>
    <group>Pod</group>
    <sow>February to April</sow>
    <days>100</days>
    <price>2.90</price>
    <notes>Pinch out the tips once the first pods set.</notes>
    <tag>direct</tag>
    <tag>hardy</tag>
  </seed>
  <seed id="dill" colour="#9db13a">
    <title>Dill</title>
    <latin>Anethum graveolens</latin>
    <group>Herb</group>
    <sow>April to July</sow>
    <days>50</days>
    <price>1.60</price>
    <notes>Dislikes being moved. Let a few plants flower for the hoverflies.</notes>
    <tag>direct</tag>
  </seed>
  <seed id="onion" colour="#c9973f">
    <title>Onion</title>
    <latin>Allium cepa</latin>
    <group>Bulb</group>
    <sow>January to March</sow>
    <days>120</days>
    <price>2.00</price>
    <notes>Lift when the tops fall over, and dry well before storing.</notes>
    <tag>hardy</tag>
  </seed>
  <seed id="chilli" colour="#c5221f">
    <title>Chilli</title>
    <latin>Capsicum annuum</latin>
    <group>Fruit</group>
    <sow>January to March</sow>
    <days>90</days>
    <price>3.20</price>
    <notes>Slow to start. A sunny windowsill is enough.</notes>
    <tag>warm</tag>
    <tag>pots</tag>
  </seed>
  <seed id="lettuce" colour="#8cc152">
    <title>Lettuce</title>
    <latin>Lactuca sativa</latin>
    <group>Leaf</group>
    <sow>March to August</sow>
    <days>45</days>
    <price>1.50</price>
    <notes>Take the outer leaves and it keeps on growing.</notes>
    <tag>direct</tag>
    <tag>pots</tag>
  </seed>
  <seed id="parsnip" colour="#d8c48a">
    <title>Parsnip</title>
    <latin>Pastinaca sativa</latin>
    <group>Root</group>
    <sow>March to May</sow>
    <days>130</days>
    <price>1.90</price>
    <notes>Use fresh seed and be patient: it can take a month to show.</notes>
    <tag>direct</tag>
    <tag>hardy</tag>
  </seed>
  <seed id="runner-bean" colour="#d4552f">
    <title>Runner bean</title>
    <latin>Phaseolus coccineus</latin>
    <group>Pod</group>
    <sow>May to June</sow>
    <days>80</days>
    <price>2.90</price>
    <notes>Scarlet flowers on a tall climber. Keep the roots moist.</notes>
    <tag>stake</tag>
  </seed>
  <seed id="thyme" colour="#7d8f6a">
    <title>Thyme</title>
    <latin>Thymus vulgaris</latin>
    <group>Herb</group>
    <sow>March to May</sow>
    <days>90</days>
    <price>1.90</price>
    <notes>Thrives in poor, dry soil. Trim after flowering.</notes>
    <tag>hardy</tag>
    <tag>pots</tag>
  </seed>
  <seed id="cucumber" colour="#3e8e5a">
    <title>Cucumber</title>
    <latin>Cucumis sativus</latin>
    <group>Fruit</group>
    <sow>April to May</sow>
    <days>60</days>
    <price>2.70</price>
    <notes>Train it upward to keep the fruit straight.</notes>
    <tag>warm</tag>
    <tag>stake</tag>
  </seed>
</seeds>
