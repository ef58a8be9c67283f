META
key;value
description;A made-up town
num_projects;8
num_votes;40
budget;90000
vote_type;approval
rule;greedy
PROJECTS
project_id;cost;name
1;60000;Stadium roof
2;40000;Market hall
3;25000;Fountain
4;30000;Cycle lane
5;15000;Library hours
6;20000;Playground
7;10000;Bus shelter
8;25000;Footpath
VOTES
voter_id;district;vote
v1;centre;1,2,3,4,5
v2;centre;2,4
v3;centre;4
v4;centre;2
v5;centre;4
v6;centre;1,2,8
v7;centre;1,2,3
v8;centre;1,2,4
v9;centre;2,3,4
v10;centre;1,2,3
v11;centre;1,2
v12;centre;1,2,4,8
v13;centre;1,2,4
v14;centre;1,2,3,4,7
v15;centre;1,3
v16;centre;1,2,3
v17;centre;1,2,3,4,8
v18;centre;2
v19;centre;1,2,3
v20;centre;2
v21;centre;2,6
v22;centre;2,3,4
v23;centre;1,2,4
v24;centre;2,4
v25;east;3,4,5,6
v26;east;5
v27;east;5,6
v28;east;5,8
v29;east;5
v30;east;5,8
v31;east;5,6
v32;east;6
v33;east;6
v34;east;5,6
v35;hill;7
v36;hill;5,6
v37;hill;7
v38;hill;7
v39;hill;7,8
v40;hill;8
